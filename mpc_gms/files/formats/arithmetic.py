"""The sums that a MATLAB file may write in place of a number, such as `230/sqrt(3)`."""

import ast
import math
import operator
import re
from collections.abc import Callable, Mapping

_LONGEST = 200
_CONSTANTS = {"Inf": math.inf, "inf": math.inf, "pi": math.pi}
_OPERATORS: dict[type, Callable[..., float]] = {
    ast.Add: operator.add,
    ast.Sub: operator.sub,
    ast.Mult: operator.mul,
    ast.Div: operator.truediv,
    ast.Pow: math.pow,
    ast.USub: operator.neg,
    ast.UAdd: operator.pos,
}


def evaluate(code: str, variables: Mapping[str, float]) -> float | None:
    """None unless it is made of numbers, known variables, + - * / ^ and sqrt."""
    # Python would take `a^b^c` from the right, and warns of a letter straight after a number.
    is_plain = len(code) <= _LONGEST and re.fullmatch(r"[\w.+\-*/^() ]+", code, re.ASCII)
    code = re.sub(r"(?<=[0-9.])[dD](?=[-+0-9])", "e", code[:_LONGEST])
    if not is_plain or re.search(r"\^[^-+*/]*\^|[0-9.](?![eE][-+0-9])[A-Za-z]", code):
        return None
    try:
        return _value(
            ast.parse(code.replace("^", "**"), mode="eval").body, {**_CONSTANTS, **variables}
        )
    except (SyntaxError, ValueError, ArithmeticError, KeyError, RecursionError, MemoryError):
        return None


def _value(node: ast.expr, names: Mapping[str, float]) -> float:
    match node:
        case ast.Constant(value=int() | float() as number):
            return float(number)
        case ast.Name(id=name):
            return names[name]
        case ast.UnaryOp(op=sign, operand=operand):
            return _OPERATORS[type(sign)](_value(operand, names))
        case ast.BinOp(left=left, op=sign, right=right):
            return _OPERATORS[type(sign)](_value(left, names), _value(right, names))
        case ast.Call(func=ast.Name(id="sqrt"), args=[argument]):
            return math.sqrt(_value(argument, names))
    raise ValueError(node)
