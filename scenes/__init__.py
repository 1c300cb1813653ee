"""A study from its file to its result. The sub-folders are its steps: study, build, evaluate, results."""
