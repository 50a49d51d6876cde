"""How a command, or a server that it starts, gives up."""


class CommandError(Exception):
    """Printed without a traceback; the command exits with 2."""
