r"""
All the texts of one problem, through all the steps from characters to relations.
"""

from __future__ import annotations

from collections.abc import Collection, Sequence
from dataclasses import dataclass, field
from typing import NamedTuple

from sage_aode.differential.jets import Signature
from sage_aode.formulas.trees import Tree
from sage_aode.reading.given import check_partial, given_in_objects
from sage_aode.reading.naming import Usage, advice_on_given
from sage_aode.reading.text import special
from sage_aode.reading.text.applications import (
    Application,
    Roles,
    is_doubtful_product,
    is_function_letter,
    is_special_function,
)
from sage_aode.reading.text.calls import Arguments
from sage_aode.reading.text.constants import numeral_warnings, with_named_numbers
from sage_aode.reading.text.dialects import PLAIN_TEXT, Dialect, recognize
from sage_aode.reading.text.differentials import refuse_differentials, with_derivatives
from sage_aode.reading.text.expanded import expanded_relation
from sage_aode.reading.text.forms import check_homogeneous, with_forms
from sage_aode.reading.text.given import Knowledge, with_given_functions
from sage_aode.reading.text.idioms import with_double_slashes, without_idioms
from sage_aode.reading.text.indices import with_indexed_names, without_concentrations
from sage_aode.reading.text.labels import function_names, without_labels
from sage_aode.reading.text.operands import Vocabulary
from sage_aode.reading.text.parser import Parser
from sage_aode.reading.text.partials import with_partials
from sage_aode.reading.text.programs import Program, read_program
from sage_aode.reading.text.tokens import GREEK, Tokens, refuse_foreign, tokenize
from sage_aode.reading.text.words import refuse_prose, split_products
from sage_aode.reading.tree import Relation, unknown_function


class Declared(NamedTuple):
    """The names whose roles are given."""

    names: Collection[str]  # all of them
    unknowns: Collection[str] = ()
    variables: Collection[str] = ()
    given: Collection[str] = ()
    has_all_parameters: bool = False

    @staticmethod
    def by(signature: Signature, given: Collection[str] = ()) -> Declared:
        """Return the names of a system that is read already."""
        names = [*signature.names(), *given]
        return Declared(names, signature.unknowns, [signature.variable], given)


@dataclass
class Texts:
    """The relations of each text, and what else the texts say."""

    relations: dict[str, list[Relation]]
    declared: Collection[str]  # by the user
    dialect: Dialect = PLAIN_TEXT
    parsers: list[Parser] = field(default_factory=list)
    roles: Arguments = field(default_factory=Arguments)
    given: set[str] = field(default_factory=set)  # the given functions, also those of objects
    dependent: set[str] = field(default_factory=set)  # those that a script makes depend on x
    has_pi: bool = False  # whether pi is written as the number
    warnings: list[str] = field(default_factory=list)
    notes: list[str] = field(default_factory=list)

    def doubtful_readings(self, signature: Signature, usage: Usage) -> list[str]:
        """Return the warnings, and raise the errors that depend on the roles of the names."""
        declared = {*self.declared, *self.roles.unknowns}
        standalone = {name for parser in self.parsers for name in parser.standalone}
        roles, warnings = Roles(signature, self.declared, standalone), list(self.warnings)
        for parser in self.parsers:
            warnings += parser.warnings
            self._check_names(parser, declared, usage)
            for doubt in parser.doubts:
                if doubt.name in signature.unknowns and not {*doubt.inside} & {*signature.unknowns}:
                    raise doubt.span.error(doubt.message)
            for name, call in parser.partials:
                check_partial(name, call, signature)
            for use in parser.applications:
                if is_doubtful_product(use, roles, self.dialect):
                    may_be_given = is_function_letter(use.name) and use.name not in standalone
                    warnings.append(use.warning(advice_on_given(use.name) if may_be_given else ""))
        return warnings

    def _is_special(self, use: Application, usage: Usage) -> bool:
        """Tell whether ``name(x)`` is a special function, and not an unknown of that name."""
        name = use.name
        if name in self.declared or name in usage.differentiated:
            return False
        if name in self.roles.unknowns and not name.islower():  # such as a model's input Ci(t)
            return False
        if use.bracket == "{" and (name in GREEK or len(name) == 1):  # SymPy's undefined function
            return False
        return is_special_function(name, self.dialect)

    def _check_names(self, parser: Parser, declared: Collection[str], usage: Usage) -> None:
        """Refuse a special function as an unknown, and a letter that may or may not be a name."""
        for use in parser.of_names:
            if self._is_special(use, usage):
                hint = "; if it is an unknown, declare it"
                raise use.span.error(unknown_function(use.span) + hint)
        for span in parser.operators if usage.differentiated else ():
            if self.dialect.has_indices() and span.text[span.end : span.end + 1] == "(":
                continue
            raise span.error(
                f"in {span}, D could be a derivative or a parameter; write D*(...) for a product"
            )
        for name in sorted(self.dialect.ambiguous & usage.names.keys() - usage.functions.keys()):
            if name not in declared:
                raise usage.names[name].error(
                    f"{name} could be a number or a parameter; write "
                    f"{'I' if name == 'i' else 'exp(1)'} for the number, or declare {name}"
                )


def _values(
    parser: Parser, usage: Usage, unknowns: Collection[str], declared: Declared
) -> list[Application]:
    """Return the places where ``y(...)`` is the value of an unknown at a point."""
    variables = {*(declared.variables or usage.variables), "x", "t"} - usage.functions.keys()

    def is_value(use: Application) -> bool:
        if any(name in unknowns or name in variables for name in use.inside()):
            return False
        if use.name in unknowns:
            return True
        relation = parser.found[use.relation]
        opens = relation.left.span and relation.left.span.start == use.span.start
        if not opens or use.inside() or is_special_function(use.name, parser.dialect):
            return False
        alone = Usage([relation.left])
        return not any(name in unknowns for name in (*alone.names, *alone.functions))

    return [*filter(is_value, parser.applications)]


def _program(texts: Sequence[str], atoms: str, declared: Declared, dialect: Dialect) -> Program:
    """Return the members of the texts as tokens, and last those of the ``atoms``."""
    parts = [tokenize(text, declared.names, dialect) for text in (*texts, atoms)]
    parts, species = without_concentrations(with_partials(parts, dialect))
    functions = {name for tokens in parts for name in function_names(tokens)}
    taken = {*declared.names, *species}
    parts = [without_idioms(tokens, taken | (functions & {"S"}), dialect) for tokens in parts]
    parts = with_indexed_names(parts, {*declared.unknowns, *declared.given, *functions}, dialect)
    parts = [with_double_slashes(tokens, dialect) for tokens in parts]
    program = read_program(parts[:-1], declared.names, dialect)
    program.texts.append(parts[-1])
    program.words |= species
    program.symbols |= species | dialect.symbols
    return program


def _members(program: Program, declared: Declared, texts: Texts) -> tuple[list[Tokens], bool]:
    """Return the tokens that the parser gets, and whether they came from differentials."""
    dialect, roles = texts.dialect, program.roles
    parts = program.texts
    for tokens in parts:
        refuse_foreign(tokens)
        texts.warnings += numeral_warnings(tokens, dialect)
    functions = {name for tokens in parts for name in function_names(tokens)}
    taken = {*declared.names, *roles.unknowns, *program.symbols, *functions, roles.variable or ""}
    parts = [with_named_numbers(tokens, taken, dialect, texts.warnings) for tokens in parts]
    if roles.parameters:
        roles.parameters = [p for p in roles.parameters if p in taken or p not in dialect.constants]
    texts.has_pi = any(token.text == "%pi" for tokens in parts for token in tokens)
    known = {*declared.names, *roles.unknowns, *(roles.parameters or ())}
    names = {token.text for tokens in parts for token in tokens} | known
    parts = [with_derivatives(tokens, names, known) for tokens in parts]
    parts, variable = with_forms(parts, known, declared.unknowns, declared.variables)
    if variable:
        texts.notes.append(
            f"{variable} is taken as the independent variable, so no curve on which it is "
            "constant is among the solutions"
        )
    for tokens in parts:
        refuse_differentials(tokens, known)
    differentiated = {t.text for tokens in parts for t in tokens if t.kind == "leibniz"}
    words = {*known, *program.words, *differentiated}
    parts = without_labels(parts, known)
    for tokens in parts:
        refuse_prose(tokens, words, letters=names)
    return split_products(parts, words), bool(variable)


def _atoms(relations: Collection[list[Relation]]) -> list[str]:
    """Return the names and derivatives in the texts that took the fast path."""
    return [str(node.span) for (relation,) in relations for node in relation.left.branches()]


def _dependent(declared: Declared, program: Program) -> set[str]:
    """Return the functions of the variable that a script declares beside the unknowns."""
    unknowns, dependences = {*declared.unknowns, *program.roles.unknowns}, program.dependences
    variables = {*declared.variables, program.roles.variable, *map(dependences.get, unknowns)}
    names = {name for name, variable in dependences.items() if variable in variables}
    return names - {*declared.names, *unknowns} if unknowns else set()


def _knowledge(declared: Declared, program: Program, objects: Sequence[Tree]) -> Knowledge:
    """Return what the user, a script and the objects beside it say of the names."""
    roles = program.roles
    unknowns = {*declared.unknowns, *roles.unknowns}
    variables = {*declared.variables, *filter(None, [roles.variable])}
    taken = {*declared.names, *unknowns, *variables, *(roles.parameters or ())} - {*declared.given}
    return Knowledge(
        taken if unknowns else taken | Usage(objects).functions.keys(),
        unknowns,
        variables,
        declared.has_all_parameters,
        {*declared.given, *_dependent(declared, program)},
        given_in_objects(objects, taken, bool(unknowns)),
        program.symbols,
    )


def read_texts(texts: Sequence[str], declared: Declared, objects: Sequence[Tree]) -> Texts:
    """Return the relations of some distinct texts; the trees of ``objects`` stand beside them."""
    read = {text: [relation] for text in texts if (relation := expanded_relation(text))}
    if len(read) == len(texts):
        functions = _knowledge(declared, Program(), objects).functions
        return Texts(read, declared.names, given={*declared.given, *functions})
    others, atoms = [text for text in texts if text not in read], _atoms(read.values())
    dialect = recognize([*others, *atoms])
    program = _program(others, " ".join(atoms), declared, dialect)
    if program.assigned & {atom.rstrip("'") for atom in atoms}:
        read, others = {}, list(texts)
        program = _program(others, "", declared, dialect)
    found = Texts(read, declared.names, dialect, roles=program.roles)
    if program.has_assumptions:
        found.notes.append("assumptions are skipped, and the parameters are generic")
    parts, has_forms = _members(program, declared, found)
    known = {*declared.names, *found.roles.unknowns, *(found.roles.parameters or ())}
    knowledge = _knowledge(declared, program, objects)
    parts, found.given, warnings = with_given_functions(parts, knowledge, dialect)
    found.warnings += warnings
    found.dependent = _dependent(declared, program)
    known |= found.given
    calls = special.always_called(parts, known, dialect)
    vocabulary = Vocabulary(dialect, known, program.symbols, calls, found.given)

    def parse(vocabulary: Vocabulary) -> list[Tree]:
        found.parsers = [Parser(text, part, vocabulary) for text, part in zip(others, parts)]
        read.update({text: parser.relations() for text, parser in zip(others, found.parsers)})
        return [*objects, *(relation.left for group in read.values() for relation in group)]

    trees = parse(vocabulary)
    if calls and (differentiated := special.differentiated(trees, calls)):
        vocabulary = vocabulary._replace(calls=calls - differentiated)
        trees = parse(vocabulary)
    found.warnings += special.warnings_on(trees, vocabulary.calls) if calls else []
    if any(parser.applications for parser in found.parsers):
        usage = Usage(trees)
        unknowns = {*declared.unknowns, *found.roles.unknowns} or usage.likely_unknowns() - known
        for i, (text, part) in enumerate(zip(others, parts)):
            if values := _values(found.parsers[i], usage, unknowns, declared):
                found.parsers[i] = Parser(text, part, vocabulary, values)
                read[text] = found.parsers[i].relations()
    if has_forms:
        check_homogeneous([relation for text in others for relation in read[text]])
    return found
