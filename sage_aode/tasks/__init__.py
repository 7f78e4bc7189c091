r"""
The tasks by name. One table drives the command, batch runs and the loading of answers.
"""
