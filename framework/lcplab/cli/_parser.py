"""The argument parser that the commands share."""

import argparse
from typing import NoReturn

from lcplab.require import InputError


class Parser(argparse.ArgumentParser):
    """Reports a wrong argument in one line, like any other bad input."""

    def __init__(self, command: str, description: str | None) -> None:
        super().__init__(prog=f"lcplab {command}", description=description, allow_abbrev=False)

    def error(self, message: str) -> NoReturn:
        raise InputError(f"{message}: see `{self.prog} --help`")
