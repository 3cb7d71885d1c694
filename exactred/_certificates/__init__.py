"""Everything outside the checker that knows the certificate format of docs/certificates.md.

A certificate has three sections: a problem, a claim, and a witness from which the claim follows.

Writing one starts in `claims` or `special_lists`, or for a Lindbladian in `open_systems` or
`steady_dimensions`:
    problems    the section `problem`: a model and its states
    witness_entries
                the section `witness`, for each method of proof; `graded` has the one for large closures
    finite_reach
                restates a finite reachable space of bosons with no cut-off, which was found with one
    encoding    finds one number field for both sections, and turns them into bytes

`certificate` has the class that holds those bytes, and exports the stand-alone checker.

`er.verify` has `_checker` prove the claim, with `numpy_kernels` for its inner loops. It then *ties* the
certificate, which is to test that its problem is the caller's:
    tying       what is compared with what, within which budget, and what the verdict says
    decoding    the section `problem`, back as the engine's operators and states
    comparing   exact tests of equality between the two

A fault in writing can only make a certificate invalid. A fault in tying could make a verdict wrong.
"""
