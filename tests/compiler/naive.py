"""The language again, on plain Python values and one row at a time, to test the compiler against.

It runs the same model text and shares no code with the package. What cannot be worked out becomes
`BAD`, which spreads unless a condition guards it.
"""

import itertools
import math
import operator
from dataclasses import dataclass


@dataclass(frozen=True, eq=False)
class Value:
    """A constant plus {column: coefficient}."""

    constant: float = 0.0
    terms: tuple = ()
    bad: bool = False

    def __add__(self, other):
        other = value(other)
        return Value(
            self.constant + other.constant, self.terms + other.terms, self.bad or other.bad
        )

    def __mul__(self, other):
        other = value(other)
        linear, factor = (other, self) if other.terms else (self, other)
        terms = tuple((column, a * factor.constant) for column, a in linear.terms)
        return Value(self.constant * other.constant, terms, self.bad or other.bad)

    __radd__, __rmul__ = __add__, __mul__

    def __neg__(self):
        return self * -1

    def __sub__(self, other):
        return self + -value(other)

    def __rsub__(self, other):
        return -self + other

    def __truediv__(self, other):
        other = value(other)
        return BAD if other.bad or not other.constant else self * (1 / other.constant)

    def __mod__(self, other):
        return self.combined(operator.mod, value(other))

    def __floordiv__(self, other):
        return self.combined(operator.floordiv, value(other))

    def combined(self, operation, other):
        is_bad = self.bad or other.bad or not other.constant
        return BAD if is_bad else Value(operation(self.constant, other.constant))

    def __round__(self):
        return BAD if self.bad else Value(round(self.constant))

    def compare(self, sense, other):
        other = value(other)
        return Relation(self - other, sense)

    def __le__(self, other):
        return self.compare("<=", other)

    def __ge__(self, other):
        return self.compare(">=", other)

    def __eq__(self, other):
        return self.compare("==", other)

    def __ne__(self, other):
        return ~(self == other)

    def __lt__(self, other):
        return ~(self >= other)

    def __gt__(self, other):
        return ~(self <= other)

    def where(self, condition):
        return cases((condition, self), otherwise=0)


BAD = Value(bad=True)


def value(x):
    return x if isinstance(x, Value) else Value(float(x))


class Truth:
    """True, False, or None for bad."""

    def __init__(self, holds):
        self.holds = holds

    def __and__(self, other):
        return other if self.holds else self

    def __or__(self, other):
        return other if self.holds is False else self

    def __invert__(self):
        return Truth(None if self.holds is None else not self.holds)


class Relation(Truth):
    def __init__(self, difference, sense):
        test = {"<=": operator.le, ">=": operator.ge, "==": operator.eq}[sense]
        super().__init__(None if difference.bad else test(difference.constant, 0))
        self.difference, self.sense = difference, sense


@dataclass(frozen=True, eq=False)
class Member:
    """`label` is None past the end of `order`."""

    label: object
    order: tuple = ()
    place: int = 0

    def __add__(self, steps):
        return at(self.order, self.place + int(value(steps).constant))

    def __sub__(self, steps):
        return self + -value(steps)

    def __eq__(self, other):
        return Truth(self.label == getattr(other, "label", other))

    def __ne__(self, other):
        return ~(self == other)

    def __lt__(self, other):
        return Truth(self.place < other.place)


def at(order, place):
    return Member(order[place] if 0 <= place < len(order) else None, order, place)


def labels(key):
    return tuple(getattr(m, "label", m) for m in (key if isinstance(key, tuple) else (key,)))


class Set:
    def __init__(self, tuples):
        found = (t if isinstance(t, tuple) else (t,) for t in tuples)
        self.tuples = {labels(t): t for t in found}

    def __iter__(self):
        return (t if len(t) > 1 else t[0] for t in self.tuples.values())

    def __getitem__(self, places):
        fixed = {i: p.label for i, p in enumerate(places) if not isinstance(p, slice)}
        return Set(
            tuple(m for i, m in enumerate(t) if i not in fixed)
            for key, t in self.tuples.items()
            if all(key[i] == label for i, label in fixed.items())
        )

    def __or__(self, other):
        return Set([*self, *other])

    def __and__(self, other):
        return Set(t for key, t in self.tuples.items() if key in other.tuples)

    def __sub__(self, other):
        return Set(t for key, t in self.tuples.items() if key not in other.tuples)

    def has(self, *members):
        return Truth(labels(members) in self.tuples)

    @property
    def first(self):
        return next(iter(self))

    @property
    def last(self):
        return list(self)[-1]

    def between(self, first, last, cyclic=False):
        count = len(first.order)
        places = [p % count if cyclic else p for p in range(first.place, last.place + 1)]
        return Set(member for member in self if member.place in places)


def product(sets):
    return [sum(parts, ()) for parts in itertools.product(*(s.tuples.values() for s in sets))]


class Table:
    def __init__(self, sets, lookup):
        self.domain, self.lookup = {labels(t) for t in product(sets)}, lookup

    def __getitem__(self, key):
        key = key if isinstance(key, tuple) else (key,)
        return self.lookup(*key) if labels(key) in self.domain else BAD


def parameter_table(sets, data, default=None):
    def lookup(*key):
        found = data.get(labels(key), default)
        return Missing(bad=True) if found is None else value(found)

    return Table(sets, lookup)


class Missing(Value):
    pass


def name_of(name, key):
    return f"{name}[{', '.join(map(str, labels(key)))}]" if key else name


def variable_table(name, sets):
    return Table(sets, lambda *key: Value(0.0, ((name_of(name, key), 1.0),)))


def Sum(terms):
    return sum(terms, Value())


def Product(factors):
    return math.prod(factors, start=Value(1.0))


def Max(*values):
    values = [value(v) for v in values]
    return BAD if any(v.bad for v in values) else Value(max(v.constant for v in values))


def sqrt(x):
    return BAD if x.bad else Value(math.sqrt(x.constant))


def cases(branch, otherwise):
    condition, then = branch
    return BAD if condition.holds is None else value(then if condition.holds else otherwise)


def size(members):
    return Value(len(members.tuples))


def position(member):
    return Value(member.place + 1)


def cyclic(member):
    return at(member.order, member.place % len(member.order))


def given(found):
    return Truth(not found.bad)


def subset(*sets):
    return lambda test: Set(t for t in product(sets) if test(*t).holds)


def expression(*sets):
    return lambda body: Table(sets, body)


parameter = expression


def constraint(*sets, where=None):
    """{row name: Relation, or None if it is bad}"""

    def rows(body):
        found = {}
        for key in product(sets):
            holds = where(*key).holds if where else True
            if holds is not False:
                row = body(*key)
                found[name_of(body.__name__, key)] = (
                    row if holds and row.holds is not None else None
                )
        return found

    return rows


def minimize(body):
    return body()


def coefficients(linear):
    totals = {}
    for column, coefficient in linear.terms:
        totals[column] = totals.get(column, 0.0) + coefficient
    return totals
