"""Lets a command's arguments start with a minus sign."""

import re
from typing import Any

from typer.core import TyperCommand

# No option has a single dash and a digit, while every price and every leg has a digit.
_SIGNED = re.compile(r"-(?!-).*[0-9]")


class SignedWordsCommand(TyperCommand):
    """Such an argument arrives behind a space, so that it is not taken for an option."""

    def parse_args(self, ctx: Any, args: list[str]) -> list[str]:
        valued = {
            name
            for param in self.params
            if param.param_type_name == "option" and not getattr(param, "is_flag", False)
            for name in param.opts
        }
        words = [
            f" {word}" if _SIGNED.match(word) and before not in valued else word
            for before, word in zip(["", *args], args, strict=False)
        ]
        return super().parse_args(ctx, words)
