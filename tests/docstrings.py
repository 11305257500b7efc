"""Reads signatures and docstrings from the source, and renders them as Markdown.

The source is used rather than `inspect.signature`, whose text differs between versions of Python
and shows a default's whole `repr` in place of its name.
"""

import ast
import dataclasses
import importlib
import inspect
import re
import sys
import textwrap
from functools import cache
from itertools import groupby

WIDTH = 100

_ENTRY = re.compile(r"([\w.*]+(?:, [\w.*]+)*) ?:(?: (.*))?")
_FUNCTIONS = (ast.FunctionDef, ast.AsyncFunctionDef)


class Definition:
    """The statement `node` that defines a name in `module`."""

    def __init__(self, module, node):
        self.module, self.node = module, node

    def text(self, node):
        """The source of `node`, on one line."""
        text = " ".join(ast.get_source_segment(_source(self.module), node).split())
        return re.sub(r"(?<=[(\[{]) |,? (?=[)\]}])", "", text)

    @property
    def docstring(self):
        if isinstance(self.node, (ast.ClassDef, *_FUNCTIONS)):
            return ast.get_docstring(self.node) or ""
        return self._comment()

    def _comment(self):
        """The `#:` comment beside or above an assignment. One that stands above a run of
        assignments also serves the later ones that it names."""
        lines = _source(self.module).splitlines()
        if beside := lines[self.node.end_lineno - 1].partition("  #: ")[2]:
            return beside
        above, adjacent = [line.strip() for line in lines[: self.node.lineno - 1]], True
        while above and above[-1] and not above[-1].startswith("#:"):
            above, adjacent = above[:-1], False
        comment = []
        while above and above[-1].startswith("#:"):
            comment.insert(0, above.pop()[2:].strip())
        text = " ".join(comment)
        return text if adjacent or any(f"`{name}`" in text for name in _bound(self.node)) else ""

    def parameters(self, method=False):
        """Those of a function as they are written, without `self` or `cls` for a `method`."""
        arguments = self.node.args

        def written(argument, default=None, stars=""):
            annotation = f": {self.text(argument.annotation)}" if argument.annotation else ""
            value = f" = {self.text(default)}" if default else ""
            return stars + argument.arg + annotation + value

        positional = arguments.posonlyargs + arguments.args
        defaults = [None] * (len(positional) - len(arguments.defaults)) + arguments.defaults
        found = list(map(written, positional, defaults))
        if arguments.posonlyargs:
            found.insert(len(arguments.posonlyargs), "/")
        if arguments.vararg:
            found.append(written(arguments.vararg, stars="*"))
        elif arguments.kwonlyargs:
            found.append("*")
        found += map(written, arguments.kwonlyargs, arguments.kw_defaults)
        if arguments.kwarg:
            found.append(written(arguments.kwarg, stars="**"))
        return found[1:] if method else found

    @property
    def returns(self):
        return f" -> {self.text(self.node.returns)}".replace('"', "") if self.node.returns else ""


@cache
def _source(module):
    return inspect.getsource(module)


@cache
def _statements(module):
    return ast.parse(_source(module)).body


def _bound(node):
    """The names that a statement defines."""
    if isinstance(node, (ast.ClassDef, *_FUNCTIONS)):
        return [node.name]
    if isinstance(node, ast.Assign | ast.AnnAssign):
        targets = node.targets if isinstance(node, ast.Assign) else [node.target]
        parts = (part for target in targets for part in ast.walk(target))
        return [part.id for part in parts if isinstance(part, ast.Name)]
    return []


def find(module, name):
    """The `Definition` of `name`, following `module`'s imports."""
    for node in reversed(_statements(module)):
        if name in _bound(node):
            return Definition(module, node)
        for alias in node.names if isinstance(node, ast.ImportFrom) else ():
            if (alias.asname or alias.name) == name:
                relative = "." * node.level + (node.module or "")
                return find(importlib.import_module(relative, module.__package__), alias.name)
    raise LookupError(f"{module.__name__} does not define or import {name}")


def _is_ours(cls):
    return cls.__module__.startswith("monoscope.")


def _members(cls):
    """The `Definition`s in a class and its bases of our own, by name. The nearest class wins."""
    members = {}
    for base in filter(_is_ours, cls.__mro__):
        owner = find(sys.modules[base.__module__], base.__name__)
        for node in owner.node.body:
            for name in _bound(node):
                members.setdefault(name, Definition(owner.module, node))
    return members


def _constructor(cls):
    """The parameters of a class, or None if it takes those of a library's class."""
    members = _members(cls)
    if "__init__" in members:
        return members["__init__"].parameters(method=True)
    if not dataclasses.is_dataclass(cls):
        return None
    positional, keywords = [], []
    for field in dataclasses.fields(cls):
        member = members[field.name]
        text = f"{field.name}: {member.text(member.node.annotation)}"
        if field.default_factory is not dataclasses.MISSING:
            text += f" = {field.default_factory.__name__}()"
        elif field.default is not dataclasses.MISSING:
            wrapped = isinstance(member.node.value, ast.Call) and isinstance(
                field.default, int | str
            )
            value = repr(field.default) if wrapped else member.text(member.node.value)
            text += f" = {value}".replace("'", '"')
        if field.init:
            (keywords if field.kw_only else positional).append(text)
    return positional + ["*"] * bool(keywords) + keywords


def _fields(cls):
    """List items for the fields of a dataclass that have a `#:` comment or a setting's help."""
    members = _members(cls)
    for field in dataclasses.fields(cls) if dataclasses.is_dataclass(cls) else ():
        helps = (getattr(value, "help", "") for value in field.metadata.values())
        if text := members[field.name].docstring or "".join(helps):
            yield _item(f"`{field.name}`: {text}")


def _call(start, parameters, end=""):
    line = f"{start}({', '.join(parameters)}){end}"
    if len(line) <= WIDTH:
        return line
    return "\n".join([f"{start}(", *(f"    {parameter}," for parameter in parameters), f"){end}"])


def _code(text):
    return f"```py\n{text}\n```"


def _function(definition, name, method=False):
    decorators = {definition.text(decorator) for decorator in definition.node.decorator_list}
    if any(decorator.endswith("property") for decorator in decorators):
        return f"{name}{definition.returns.replace(' ->', ':')}"
    parameters = definition.parameters(method and "staticmethod" not in decorators)
    keyword = "async def" if isinstance(definition.node, ast.AsyncFunctionDef) else "def"
    marks = "".join(f"@{mark}\n" for mark in ("classmethod", "staticmethod") if mark in decorators)
    return marks + _call(f"{keyword} {name}", parameters, definition.returns)


def _class(definition, name, cls):
    parameters = _constructor(cls)
    yield _code(f"class {name}" if parameters is None else _call(f"class {name}", parameters))
    base = next(base for base in cls.__mro__ if not _is_ours(base))
    if base is not object:
        full_name = f"{base.__module__}.{base.__name__}".removeprefix("builtins.")
        yield f"A subclass of `{full_name}`."
    yield markdown(definition.docstring)
    if fields := list(_fields(cls)):
        yield "**Fields**\n\n" + "\n".join(fields)
    for key, member in _members(cls).items():
        public = not key.startswith("_") and key != "elaborate"
        if public and isinstance(member.node, _FUNCTIONS) and member.docstring:
            yield f"#### `{name}.{key}`"
            yield _code(_function(member, key, method=True))
            yield markdown(member.docstring)


def describe(module, name):
    """Markdown for a public name: its heading, signature, description and documented members."""
    definition, value = find(module, name), getattr(module, name)
    if isinstance(definition.node, ast.ClassDef):
        blocks = list(_class(definition, name, value))
    elif isinstance(definition.node, _FUNCTIONS):
        blocks = [_code(_function(definition, name)), markdown(definition.docstring)]
    else:
        shown = f" = {value}" if type(value) in (int, float) else f": {type(value).__name__}"
        blocks = [_code(name + shown), markdown(definition.docstring)]
    return "\n\n".join(filter(None, [f"### `{name}`", *blocks]))


def _fill(text, **indents):
    """Wrapped to `WIDTH`, but never inside a span of code."""
    joined = re.sub(r"`[^`]*`", lambda span: span[0].replace(" ", "\0"), " ".join(text.split()))
    filled = textwrap.fill(joined, WIDTH, break_long_words=False, break_on_hyphens=False, **indents)
    return filled.replace("\0", " ")


def _item(text):
    return _fill(text, initial_indent="- ", subsequent_indent="  ")


def _list(lines):
    items = []
    for line in lines:
        if entry := _ENTRY.fullmatch(line):
            names = ", ".join(f"`{name}`" for name in entry[1].split(", "))
            items.append(f"{names}: {entry[2] or ''}")
        else:
            items[-1] += f" {line}"
    return "\n".join(map(_item, items))


def markdown(docstring):
    """A docstring in the style of amaranth.lib: prose, indented diagrams, and sections underlined
    with dashes whose entries are `name: description` or `a, b: description`."""
    blocks = []
    for paragraph in filter(None, re.split(r"\n\s*\n", docstring)):
        lines = paragraph.splitlines()
        section = len(lines) > 1 and re.fullmatch("-{3,}", lines[1])
        if section:
            blocks.append(f"**{lines[0]}**")
            lines = lines[2:]
        starts = [bool(_ENTRY.fullmatch(line)) for line in lines if not line.startswith(" ")]
        listed = starts and (starts[0] if section else all(starts) and len(lines) > 1)
        if listed and not lines[0].startswith(" "):
            blocks.append(_list(lines))
            continue
        for indented, run in groupby(lines, lambda line: line.startswith("    ")):
            text = "\n".join(run)
            blocks.append(f"```text\n{textwrap.dedent(text)}\n```" if indented else _fill(text))
    return "\n\n".join(blocks)
