"""Data files in Python's syntax, as RMG and Cantera's `.cti` have, read without running any of them.

Each statement is parsed by itself, so that a slip in one does not lose the others. Only numbers, text, lists,
arithmetic, earlier variables and calls have a value; a call is kept as a `Call`, and never made.
"""

import ast
import operator
import re
import warnings
from collections.abc import Callable, Collection, Iterator
from typing import Any, NamedTuple

from thermoterm.engine.errors import InputError, quoted
from thermoterm.engine.formats.reading import Reading

_LONGEST_STATEMENT = 1_000_000  # characters
_LONGEST_LIST = 1000
# Text in quotes, a comment, a bracket, or a line that starts at the margin.
_TOKEN = re.compile(
    r'''"""(?:[^"\\]++|\\.|"(?!""))*+(?:"""|\Z)|\'\'\'(?:[^'\\]++|\\.|'(?!''))*+(?:\'\'\'|\Z)'''
    r"""|"(?:[^"\\\n]++|\\.)*+"?|'(?:[^'\\\n]++|\\.)*+'?|\#[^\n]*+|[()\[\]{}]|(?<!\\)\n(?=[A-Za-z_"'])""",
    re.DOTALL,
)
_CALL = re.compile(r"(\w+)[ \t]*\(")
_OPERATORS: dict[type, Callable[[float, float], float]] = {
    ast.Add: operator.add,
    ast.Sub: operator.sub,
    ast.Mult: operator.mul,
    ast.Div: operator.truediv,
    ast.Pow: operator.pow,
}


class Code:
    """Stands for a value that only running the file would give."""


class Call(NamedTuple):
    name: str
    line: int
    by_place: list[Any]
    by_name: dict[str, Any]

    def arguments(self, *names: str) -> dict[str, Any]:
        """Return all arguments by name; `names` are those of the ones that may be given by place."""
        return dict(zip(names, self.by_place, strict=False)) | self.by_name


def calls(text: str, file: str, wanted: Collection[str], reading: Reading, **known: Any) -> Iterator[Call]:
    """Yield the calls at the margin that are `wanted`, and report those that cannot be read as data."""
    variables = dict(known)
    mentions = re.compile(rf"\b(?:{'|'.join(wanted)})[ \t]*\(")
    for line, source in _statements(text, wanted):
        start = _CALL.match(source)
        if start and start[1] not in wanted and start[1] not in ("if", "for", "while"):
            continue
        try:
            call = _evaluate(source, line, variables)
        except InputError as error:
            for name in set(re.findall(r"\w+", source[:_LONGEST_STATEMENT])) & set(variables):
                variables[name] = Code()  # the statement may have changed it
            if mentions.search(source):
                label = re.search(r"""\b(?:label|name) *= *u?["'](.{1,60}?)["']""", source)
                reading.skip(file, line, label[1] if label else "", error)
            continue
        if call and call.name in wanted:
            yield call


def number(value: object, what: str) -> float:
    if not isinstance(value, float) or not abs(value) < 1e200:
        raise not_plain(value, what, "a number")
    return value


def items(value: object, what: str) -> list[Any]:
    if not isinstance(value, list) or len(value) > _LONGEST_LIST:
        raise not_plain(value, what, "a list")
    return value


def text_of(value: object) -> str:
    """Return a text, or "" for any other value."""
    return value if isinstance(value, str) else ""


def not_plain(value: object, what: str, expected: str) -> InputError:
    if isinstance(value, Code):
        return InputError(f"its {what} is computed by code, which is never run")
    return InputError(f"its {what} is {'missing' if value is None else f'not {expected}'}")


def _statements(text: str, wanted: Collection[str]) -> Iterator[tuple[int, str]]:
    """Yield each statement with its line. A bracket left open ends at the next wanted call at the margin."""
    start, line, depth = 0, 1, 0
    for token in _TOKEN.finditer(text):
        mark = text[token.start()]
        if mark in "([{":
            depth += 1
        elif mark in ")]}":
            depth = max(depth - 1, 0)
        elif mark == "\n" and (not depth or ((call := _CALL.match(text, token.end())) and call[1] in wanted)):
            yield line, text[start : token.end()]
            start, line, depth = token.end(), line + text.count("\n", start, token.end()), 0
    yield line, text[start:]


def _evaluate(source: str, line: int, variables: dict[str, Any]) -> Call | None:
    """Store an assignment in `variables`, or return a call. Raise InputError for code and for bad syntax."""
    if len(source) > _LONGEST_STATEMENT:
        raise InputError(f"it is longer than {_LONGEST_STATEMENT:,} characters")
    try:
        with warnings.catch_warnings(action="ignore"):  # about backslashes in descriptions
            body = ast.parse(source).body
        if not body:
            return None
        (statement,) = body
        if isinstance(statement, ast.Expr) and isinstance(statement.value, ast.Constant):
            return None
        if isinstance(statement, ast.Expr | ast.Assign):
            value = _value(statement.value, line, variables)
            targets = getattr(statement, "targets", [])
            if all(isinstance(target, ast.Name) for target in targets):
                variables |= {target.id: value for target in targets}
                if targets or isinstance(value, Call):
                    return value if isinstance(value, Call) else None
    except SyntaxError as error:
        raise InputError(
            f"line {line + (error.lineno or 1) - 1} is not valid: {quoted(error.msg, 80)}"
        ) from None
    except (ValueError, RecursionError, MemoryError, OverflowError):
        pass
    raise InputError("it is made by code, which is never run")


def _value(node: ast.expr, line: int, variables: dict[str, Any]) -> Any:
    """Return a float, a text, None, a list, a dictionary, a `Call` or `Code`."""

    def value(inner: ast.expr) -> Any:
        return _value(inner, line, variables)

    match node:
        case ast.Constant(value=int() | float() as constant):
            return float(constant)
        case ast.Constant(value=str() | None as constant):
            return constant
        case ast.List(elts=elements) | ast.Tuple(elts=elements):
            return list(map(value, elements))
        case ast.Dict(keys=keys, values=values) if all(isinstance(key, ast.Constant) for key in keys):
            return {str(value(key)): value(item) for key, item in zip(keys, values, strict=True) if key}
        case ast.Name(id=name):
            return variables.get(name, Code())
        case ast.UnaryOp(op=ast.USub() | ast.UAdd() as sign, operand=operand):
            return _arithmetic(ast.Sub if isinstance(sign, ast.USub) else ast.Add, 0.0, value(operand))
        case ast.BinOp(left=left, op=op, right=right):
            return _arithmetic(type(op), value(left), value(right))
        case ast.Call(func=ast.Name(id=name), args=by_place, keywords=keywords):
            if any(word.arg is None for word in keywords):
                return Code()
            by_name = {str(word.arg): value(word.value) for word in keywords}
            return Call(name, line + node.lineno - 1, list(map(value, by_place)), by_name)
    return Code()


def _arithmetic(kind: type, left: object, right: object) -> object:
    if kind is ast.Add and isinstance(left, str) and isinstance(right, str):
        return left + right if len(left) + len(right) < 100_000 else Code()
    if kind not in _OPERATORS or not (isinstance(left, float) and isinstance(right, float)):
        return Code()
    try:
        result = _OPERATORS[kind](left, right)
    except ArithmeticError:
        return Code()
    return result if isinstance(result, float) else Code()
