"""The mutants of a module: those that mutmut's operators make, and a few kinds that it lacks."""

import ast
import importlib
import inspect
import re
import sys
from collections import Counter
from itertools import takewhile
from operator import eq
from pathlib import Path
from textwrap import indent
from typing import NamedTuple

import libcst as cst
from libcst.metadata import MetadataWrapper, WhitespaceInclusivePositionProvider
from mutmut.mutation.mutators import mutation_operators

from exactmtp.base import numbers

# These put None where a value belongs, which mypy refuses, or repeat what another operator does.
LEFT_OUT = {"assignment", "string.lower", "string.upper", "match"}
OTHER_NAMES = {
    "abs": "(lambda signed: signed)",
    "min": "max",
    "max": "min",
    "any": "all",
    "all": "any",
    "ZERO": "ONE",
    "ONE": "ZERO",
    "INF": "NEG_INF",
    "NEG_INF": "INF",
}
OTHER_ATTRIBUTES = {"lower": "upper", "upper": "lower", "regular_domain": "domain"}
CONTEXT = 5  # tokens on each side of a change, in a mutant's name


class Mutant(NamedTuple):
    name: str  # shows the change, and stays the same when other lines move
    module: str
    owner: str  # the function, the method or the constant that is changed
    source: str  # its new definition
    lines: range  # a test that runs none of these cannot notice the change
    derived: dict[str, str]  # the definitions of the constants that are worked out from a changed one

    def activate(self):
        """Change the running program. No file is touched."""
        module = importlib.import_module(self.module)
        for name in "ZERO", "ONE", "INF", "NEG_INF":  # or a NameError would pass for a kill
            vars(module).setdefault(name, getattr(numbers, name))
        redefine(module, self.owner, self.source)
        for name, source in self.derived.items():  # or a table of the old size would pass for a kill
            redefine(module, name, source)


def redefine(module, owner, source):
    *classes, name = owner.split(".")
    holder = getattr(module, classes[0]) if classes else module
    old = vars(holder)[name]
    if inspect.isfunction(old) and "__class__" in old.__code__.co_freevars:
        # `super()` finds its class in that variable, so the new method needs a scope that has it.
        factory = f"def factory(__class__):\n{indent(source, '    ')}\n    return {name}"
        setattr(holder, name, evaluated(factory, "factory", module)(holder))
        return
    new = evaluated(source, name, module)
    if not inspect.isfunction(new):
        for importer in list(sys.modules.values()):
            is_ours = importer.__name__.startswith(("exactmtp", "tests"))
            if is_ours and vars(importer).get(name) is old:
                setattr(importer, name, new)
        return
    for wrapped in "fget", "func", "__wrapped__":  # a property, a cached one, any other decorator
        old = getattr(old, wrapped, old)
    old.__code__, old.__defaults__ = new.__code__, new.__defaults__


class WouldNotLoad(Exception):
    """The mutated definition itself fails. No other failure to activate a mutant counts as a kill."""


def evaluated(source, name, module):
    """What the source binds to the name, when it is run in the module."""
    defined = {}
    try:
        exec("from __future__ import annotations\n" + source, vars(module), defined)
    except (TypeError, ValueError, ArithmeticError) as error:
        raise WouldNotLoad from error
    return defined[name]


def replacements(node):
    """What one node may become."""
    for node_type, kind, operator in mutation_operators:
        if isinstance(node, node_type) and kind not in LEFT_OUT:
            for new in operator(node):
                puts_none_for_an_argument = kind == "argument.removal" and len(new.args) == len(node.args)
                if not puts_none_for_an_argument:
                    yield new
    match node:
        case cst.Name(value=name) if name in OTHER_NAMES:
            yield cst.parse_expression(OTHER_NAMES[name])
        case cst.Attribute(attr=cst.Name(value=name)) if name in OTHER_ATTRIBUTES:
            yield node.with_changes(attr=cst.Name(OTHER_ATTRIBUTES[name]))
        case cst.BooleanOperation():
            for side in node.left, node.right:
                yield side.with_changes(lpar=[*node.lpar, *side.lpar], rpar=[*side.rpar, *node.rpar])
        case cst.Expr(value=cst.Call() | cst.Yield()):
            yield cst.Pass()


def is_spared(node):
    """Messages, annotations, decorators and the left sides of assignments are not mutated."""
    if isinstance(node, cst.SimpleString):
        return " " in node.value
    return isinstance(
        node, cst.Raise | cst.FormattedString | cst.Annotation | cst.Decorator | cst.AssignTarget
    )


def changes(node, statement):
    """Each (old node, new node, the statement or condition around it) below a node."""
    if is_spared(node):
        return
    if isinstance(node, cst.BaseSmallStatement):
        statement = node
    for new in replacements(node):
        yield node, new, statement
    for child in node.children:
        if isinstance(node, cst.If) and child is node.test:
            yield child, cst.Name("False"), child
            yield child, cst.Name("True"), child
            yield from changes(child, child)
        else:
            yield from changes(child, statement)


def definitions(module):
    """The functions, methods and constants of a module, by name."""
    for node in module.body:
        match node:
            case cst.FunctionDef():
                yield node.name.value, node
            case cst.ClassDef():
                methods = [child for child in node.body.body if isinstance(child, cst.FunctionDef)]
                yield from ((f"{node.name.value}.{method.name.value}", method) for method in methods)
            case cst.SimpleStatementLine(body=[cst.Assign(targets=[cst.AssignTarget(cst.Name(name))])]):
                yield name, node


def derived_constants(module, owner):
    """The definitions of the module's other constants that name this one."""
    derived = {}
    for name, node in definitions(module):
        if name != owner and not isinstance(node, cst.FunctionDef):
            source = normalised(module.code_for_node(node))
            if owner in re.findall(r"\w+", source):
                derived[name] = source
    return derived


def normalised(lines):
    """A definition without its indentation, comments and decorators."""
    text = "".join(lines)
    is_method = text.lstrip("\n").startswith(" ")
    definition = ast.parse("if True:\n" + text).body[0].body[0] if is_method else ast.parse(text).body[0]
    definition.decorator_list = []
    return ast.unparse(definition)


def shared_length(old, new):
    """How many tokens at the start are the same."""
    return len(list(takewhile(bool, map(eq, old, new))))


def shown(before, after):
    """The change in its line, as `git diff --word-diff` would write it."""
    old, new = (re.findall(r"\n *| *\w+| *[<>=!]=| *\S", text) for text in (before, after))
    start = shared_length(old, new)
    end = shared_length(old[start:][::-1], new[start:][::-1])
    left = "".join(old[:start][-CONTEXT:]).rpartition("\n")[2]
    right = "".join(old[len(old) - end :][:CONTEXT]).partition("\n")[0]
    removed, added = ("".join(tokens[start : len(tokens) - end]).strip() for tokens in (old, new))
    return " ".join(f"{left} [-{removed}-]{{+{added}+}} {right}".split())


def mutants_of(path):
    """All the mutants of one file, whose path starts with the package's folder."""
    text = Path(path).read_text(encoding="utf-8")
    lines = text.splitlines(keepends=True)
    wrapper = MetadataWrapper(cst.parse_module(text))
    spans = wrapper.resolve(WhitespaceInclusivePositionProvider)
    module = ".".join(Path(path).with_suffix("").parts)
    for owner, definition in definitions(wrapper.module):
        first, past = spans[definition].start.line - 1, spans[definition].end.line - 1
        original = normalised(lines[first:past])
        is_constant = not isinstance(definition, cst.FunctionDef)
        derived = derived_constants(wrapper.module, owner) if is_constant else {}
        sources, names = {original}, Counter()
        for old, new, statement in changes(definition, definition):
            start, end = spans[old].start, spans[old].end
            head, tail = lines[start.line - 1][: start.column], lines[end.line - 1][end.column :]
            changed = head + wrapper.module.code_for_node(new) + tail
            try:
                source = normalised([*lines[first : start.line - 1], changed, *lines[end.line : past]])
            except SyntaxError:
                continue
            if source in sources:
                continue
            sources.add(source)
            name = f"{module.partition('.')[2]}.{owner}: {shown(original, source)}"
            names[name] += 1
            if names[name] > 1:
                name += f" #{names[name]}"
            reach = range(spans[statement].start.line, spans[statement].end.line + 1)
            if is_constant:  # it may bear on any line
                reach = range(len(lines) + 1)
            yield Mutant(name, module, owner, source, reach, derived)
