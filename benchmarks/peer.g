# GAP's answers to the four jobs. Each matrix arrives as a list of [row, column, value].

Dense := function(entries, size, field)
    local zero, rows, entry;
    zero := ImmutableVector(field, ListWithIdenticalEntries(size, Zero(field)));
    rows := List([1 .. size], row -> ShallowCopy(zero));
    for entry in entries do
        rows[entry[1]][entry[2]] := entry[3] * One(field);
    od;
    if IsFinite(field) then
        ConvertToMatrixRep(rows, field);
    fi;
    return MakeImmutable(rows);
end;

RationalOrbit := function(matrices, state)
    local basis, found, vector, matrix, image;
    basis := MutableBasis(Rationals, [state]);
    found := [state];
    for vector in found do
        for matrix in matrices do
            image := vector * matrix;
            if CloseMutableBasis(basis, image) then
                Add(found, image);
            fi;
        od;
    od;
    return Length(found);
end;

Dim := function(matrices, state, field)
    if field = Rationals and state = [] then
        return Dimension(AlgebraWithOne(field, matrices));
    elif field = Rationals then
        return RationalOrbit(matrices, state);
    elif state = [] then
        return Sum(MTX.CollectedFactors(GModuleByMats(matrices, field)),
                   factor -> MTX.Dimension(factor[1]) ^ 2 / MTX.DegreeSplittingField(factor[1]));
    fi;
    return Length(MTX.SpinnedBasis(ImmutableVector(field, state * One(field)), matrices, field));
end;

Measure := function(generators, size, state, field)
    local matrices, start, dim;
    matrices := List(generators, entries -> Dense(entries, size, field));
    start := NanosecondsSinceEpoch();
    dim := Dim(matrices, state, field);
    Print("{\"answer\": ", dim, ", \"seconds\": ", NanosecondsSinceEpoch() - start, "e-9}\n");
end;
