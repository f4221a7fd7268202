"""The variables of a generated program, and the expressions that read them.

Expressions have no side effects and the type Word, which is unsigned; indices are reduced to their
arrays; floating-point values stay finite. So no generated program has undefined behaviour.
"""

from dataclasses import dataclass, field, replace

INTEGERS = {"uint8_t": 1, "int8_t": 1, "uint16_t": 2, "int16_t": 2, "uint32_t": 4, "int32_t": 4,
            "uint64_t": 8, "int64_t": 8, "unsigned __int128": 16}
REALS = {"float": 4, "double": 8}
AGGREGATES = {"Record": 24, "Bits": 11, "Pun": 8}
SIZES = {**INTEGERS, **REALS, **AGGREGATES}
MEMBERS = {"Record": ["big", "pair[{} % 2]", "medium", "small", "tiny[{} % 2]"],
           "Bits": ["low", "middle", "high", "odd"],
           "Pun": ["whole", "halves[{} % 2]", "quarters[{} % 4]", "bytes[{} % 8]"]}

# Which code can name a variable: the loop's function, that file, or both files.
FUNCTION, FILE, EVERYWHERE = range(3)
REACH = {"local": FUNCTION, "static": FILE, "global": EVERYWHERE, "heap": EVERYWHERE,
         "thread": EVERYWHERE, "alias": EVERYWHERE, "private": FUNCTION}


@dataclass
class Array:
    """An array, or with no length a scalar. An alias points into its target."""

    name: str
    type: str
    length: int
    storage: str
    writable: bool = True
    operator: str = ""  # of a reduction
    target: "Array" = None

    @property
    def bytes(self):
        return self.length * SIZES[self.type]


@dataclass
class Scope:
    """What a piece of code can use. `i`, the iteration's number, is always there."""

    arrays: list
    reductions: list
    callees: list
    words: list
    exits: list = field(default_factory=list)
    counters: list = field(default_factory=list)
    depth: int = 0

    def deeper(self, **changes):
        return replace(self, depth=self.depth + 1, **changes)

    def within(self, reach):
        return replace(self, arrays=[a for a in self.arrays if REACH[a.storage] >= reach],
                       reductions=[r for r in self.reductions if REACH[r.storage] >= reach])


class Expressions:
    def __init__(self, random):
        self.random = random
        # The share of accesses that stray from the iteration's own elements. Most programs must
        # have few conflicts, or no speculative result would ever be committed.
        self.straying = random.choice([0, 0.1, 0.1, 0.3, 0.3, 0.9])

    def chance(self, probability):
        return self.random.random() < probability

    def one(self, *options):
        return self.random.choice(options)

    def index(self, scope, length):
        if not self.chance(self.straying):
            return f"i % {length}"
        return self.one(f"(i + {self.random.randint(1, 9)})", f"(i - {self.random.randint(1, 40)})",
                        f"hash(i + {self.random.randrange(99)})", self.one(*scope.words),
                        self.one(*scope.words, *scope.counters), "(i * 2)", "(i / 2)",
                        str(self.random.randrange(length))) + f" % {length}"

    def element(self, scope, array):
        if not array.length:
            return array.name
        if array.storage == "private" or not array.writable or array.operator:
            return f"{array.name}[{self.one(*scope.words)} % {array.length}]"
        return f"{array.name}[{self.index(scope, array.length)}]"

    def place(self, scope, array, element=None):
        """An lvalue of arithmetic type."""
        element = element or self.element(scope, array)
        if array.type not in MEMBERS:
            return element
        return element + "." + self.one(*MEMBERS[array.type]).format(self.one(*scope.words))

    def bytes_at(self, scope, array, span):
        """A char pointer with at least `span` bytes of the array behind it."""
        stride = self.one(SIZES[array.type], SIZES[array.type], 1, 7, 61)
        limit = array.bytes - span + 1
        return f"((unsigned char *){array.name} + ({self.index(scope, 9973)}) * {stride} % {limit})"

    @staticmethod
    def as_word(array, place):
        if array.type == "long double":
            return f"bits_of_extended({place})"
        return f"bits_of({place})" if array.type in REALS else f"(Word){place}"

    def load(self, scope, array):
        return self.as_word(array, self.place(scope, array))

    def word(self, scope, depth=2):
        if depth == 0 or self.chance(0.2):
            if self.chance(0.45):
                return self.load(scope, self.one(*scope.arrays))
            constant = f"{self.random.getrandbits(self.one(3, 8, 64))}UL"
            return self.one(*scope.words, *scope.words, *scope.counters, "i", constant)
        a, b = self.word(scope, depth - 1), self.word(scope, depth - 1)
        return self.one(f"({a} + {b})", f"({a} - {b})", f"({a} ^ {b})", f"({a} * ({b} | 1))",
                        f"({a} >> {b} % 24)", f"({a} / ({b} % 7 + 1))", f"hash({a})",
                        f"({self.one(*scope.words)} & 4 ? {a} : {b})")

    def real(self, scope):
        x = f"real({self.word(scope, 1)})"
        return self.one(x, x, x, f"{x} * real({self.one(*scope.words)})", f"sqrt(fabs({x}))",
                        f"sin({x})")

    def condition(self, scope):
        return self.one(f"hash({self.word(scope, 1)}) % {self.one(2, 3, 8)} == 0",
                        f"{self.word(scope, 1)} < {self.word(scope, 1)}",
                        f"i % {self.one(2, 5)} != 1")

    def rarely(self, scope, period):
        return f"hash(i + {self.word(scope, 0)}) % {period} == 0"
