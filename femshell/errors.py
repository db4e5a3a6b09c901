"""The errors that a user can cause. The command line prints them and exits with 2."""


class FemshellError(ValueError):
    """The base of femshell's errors. Its message names the place, the cause and the remedy."""


class InputError(FemshellError):
    """A file or an argument is refused."""


class ModelError(FemshellError):
    """The model cannot be solved: a mechanism, a bad element, too little memory."""


class OutputError(FemshellError, OSError):
    """Finished work could not be put in its place. The message says where it is instead."""


class TooFewModes(InputError):
    """An earthquake needs more modes than `modal.modes` gives."""
