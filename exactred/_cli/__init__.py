"""The command line. It reads its words, asks a question of `_questions`, and prints the result.

    arguments      the grammar, with `examples` for each --help
    reading_words  from the words as they were typed to the options of that grammar
    inputs         models, states, observables and points from the words, with `gallery` for NAME:SIZE
    main           one run from the words to the exit status, with `alarm` for --max-seconds
    answers        what a command hands back, and how that is printed, with `shell_wording` for advice
    outputs        the files that a command writes, with `pictures` for --plot

The commands themselves are in the other files, such as `closed_systems` and `evolution`. Each is a function
of the model and the options. To add one, give it a grammar in `arguments`, a line in `examples`, and an entry
in the table in `main`.
"""
