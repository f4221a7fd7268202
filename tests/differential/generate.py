"""Turns seeds into C programs: each a marked loop, its callees in two files, and its variables."""

import random
from dataclasses import replace

from state import AGGREGATES, EVERYWHERE, FILE, INTEGERS, REALS, SIZES, Array, Scope
from statements import SLOTS
from traps import SUMS, TOTALS, Traps

MOST_TRIPS = 400

# How a loop starts and ends. Each defines `i`, and ends however its body behaves.
LOOPS = [
    ("", "for (int n = 0; n < count; n++) { Word i = n;", "}"),
    ("", "for (Word i = 0; i < count; i++) {", "}"),
    ("", "for (long n = count - 1; n >= 0; n--) { Word i = n;", "}"),
    ("", "for (unsigned n = 5; n <= 3 * count; n += 3) { Word i = n / 3;", "}"),
    ("int n = count;", "while (n--) { Word i = count - n;", "}"),
    ("short n = 0;", "do { Word i = n;", "} while (++n < count);"),
    ("", "for (Link *l = @links; l != @links + count; l++) { Word i = l - @links;", "}"),
    ("", "for (Link *l = @links; l; l = l->next) { Word i = l->key;", "}"),
    ("Word n = 0;", "for (;;) { Word i = n++; if (!@links[i].next) break;", "}"),
    ("@limit = count / 2;", "for (Word i = 0; i < @limit; i++) {\n"
     "if (i % 30 == 9 && @limit < count) @limit += hash(i + count) % 50;", "}"),
]


class Program(Traps):
    """The text of one program, in pieces for the header and the two files."""

    def __init__(self, seed):
        super().__init__(random.Random(seed), f"p{seed}_")
        self.header, self.main, self.other = [], [], []
        self.setup, self.finish = [], []
        if self.chance(0.7):
            self.prepare_traps()
        self.choose_variables()
        for array in self.arrays + self.reductions:
            self.declare(array)
        self.declare_fixtures()
        scope = Scope(self.arrays, self.reductions, [], ["x", "y"])
        callees = self.random.randint(1, 2) if "call" in self.kinds else 0
        for reach in sorted(self.random.choices([FILE, EVERYWHERE], k=callees), reverse=True):
            scope.callees.append(self.define_callee(scope, reach))
        self.define_loop(scope, seed)

    def variable(self, stem, kind, length, **options):
        storage = self.one("global", "static", "local", *["heap"] * bool(length),
                           *["thread"] * self.chance(0.2))
        return Array(self.prefix + self.fresh(stem), kind, length, storage, **options)

    def choose_variables(self):
        types = self.random.sample([*SIZES, *AGGREGATES, "uint64_t"], self.random.randint(2, 5))
        self.arrays = [
            self.variable("a", self.one(*types), self.one(7, 64, 409, 409, 409, 1000, 3000),
                          writable=self.chance(0.7)) for _ in range(self.random.randint(2, 5))]
        self.arrays[0] = replace(self.arrays[0], storage="global", writable=True, length=409)
        for target in self.random.sample(self.arrays, self.random.randint(0, 2)):
            # Often the only way in which the loop writes its target.
            self.arrays.append(Array(self.prefix + self.fresh("p"), target.type,
                                     max(target.length - 5, 1), "alias", target=target))
        self.arrays += [self.variable("s", self.one(*INTEGERS, *REALS), 0)
                        for _ in range(self.random.randint(0, 2))]
        self.reductions = []
        for _ in range(self.random.randint(1, 4) if "reduce" in self.kinds else 0):
            kind = self.one(*INTEGERS, *REALS, *REALS, *REALS, "long double")
            operator = self.one(*"+++-*<>", *("^|&" if kind in INTEGERS else ""))
            length = 0 if kind == "long double" else self.one(0, 0, 3, 40)
            self.reductions.append(self.variable("r", kind, length, operator=operator))
        self.hidden = [array for array in self.reductions if array.storage != "local"]

    def share(self, declaration):
        self.header.append(f"extern {declaration};")
        self.one(self.main, self.main, self.other).append(f"{declaration};")

    def declare(self, array):
        name, kind = array.name, array.type
        declaration = f"{kind} {name}" + (f"[{array.length}]" if array.length else "")
        if array.storage in ("heap", "alias"):
            self.share(f"{kind} *{name}")
        elif array.storage == "local":
            self.setup.append(declaration + ";")
        elif array.storage == "static":
            self.main.append(f"static {declaration};")
        else:
            self.share(("_Thread_local " if array.storage == "thread" else "") + declaration)

        if array.storage == "alias":
            room = array.target.length - array.length + 1
            self.setup.append(f"{name} = {array.target.name} + (trips + {self.names}) % {room};")
        elif not array.length:
            self.setup.append(f"{name} = {self.random.randrange(-99, 99) | 1};")
            self.finish.append(f'printf("{name} %lx\\n", {self.as_word(array, name)});')
            if kind == "unsigned __int128":
                self.finish.append(f'printf("%lx\\n", (Word)({name} >> 64));')
        else:
            if array.storage == "heap":
                self.setup.append(f"{name} = malloc({array.bytes});")
            scramble = f"scramble_{kind}" if kind in REALS else "scramble"
            self.setup.append(f"{scramble}({name}, {array.bytes}, {self.random.getrandbits(30)});")
            self.finish.append(f'show("{name}", {name}, {array.bytes});')

    def declare_fixtures(self):
        """What some loop forms and statements need, under fixed names."""
        for declaration in (f"Link @links[{MOST_TRIPS}]", "Word @limit", "volatile Word @device",
                            f"Word *@slots[{SLOTS}]", "void *@hidden[4]"):
            self.share(declaration)
        for n, array in enumerate(self.hidden):
            if "observe_reduction" in self.kinds:
                self.setup.append(f"@hidden[{n}] = {'' if array.length else '&'}{array.name};")
        if "keep_block" in self.kinds:
            self.finish.append(f"show_and_free(@slots, {SLOTS});")

    def prepare_traps(self):
        self.add_traps()
        for declaration in (f"Pair @pairs[{SLOTS}]", f"float *@lists[{SLOTS}]", "double @cells[2]",
                            "short *@nowhere"):
            self.share(declaration)
        self.setup.append(f"start_lists(@lists, {SLOTS});")
        self.finish.append("SHOW(@pairs); SHOW(@cells);")

    def with_private_array(self, scope, count):
        """The body of a function or of the loop, which may have an array of its own."""
        if self.chance(0.6):
            return self.statements(scope, count)
        array = Array("own", self.one(*INTEGERS), self.one(4, 64), "private")
        return (f"{array.type} own[{array.length}] = {{x, i}};\n"
                + self.statements(replace(scope, arrays=[*scope.arrays, array]), count)
                + "\n" + self.mix(scope, self.load(scope, array)))

    def define_callee(self, scope, reach):
        name = self.prefix + self.fresh("f")
        signature = f"Word {name}(Word i, Word x, Word *cell)"
        inner = replace(scope.within(reach), exits=["return y;"], depth=1)
        body = self.with_private_array(inner, self.random.randint(1, 2))
        cell = self.one("", "*cell += y;", "*cell = x;", "y ^= *cell;")
        result = self.one("x + y", "x + y", f"x % 4 ? 3 * {name}(i, x % 4 - 1, cell) + y : y")
        # The argument that bounds the recursion must survive the body.
        text = (f"{signature} {{\nWord y = hash(x + i);\n{{ Word x = y + 1;\n{body}\ny += x; }}\n"
                f"{cell}\nreturn {result};\n}}")
        if reach == FILE:
            self.main.append(self.one("static ", "static __attribute__((noinline)) ", "") + text)
        else:
            self.header.append(signature + ";")
            self.other.append(text)
        return name

    def define_loop(self, scope, seed):
        before, head, tail = self.one(*LOOPS)
        scope = replace(scope, exits=["break;", "continue;", "goto left;", "goto done;"])
        body = self.with_private_array(scope, self.random.randint(2, 5))
        pause = self.one("x += linger(x, 1);", "y += linger(y, x % 3);",
                         "x += linger(x, i % 16 == 0);")
        parts = [pause, body] if self.chance(0.5) else [f"{{\n{body}\n}}", pause]
        if self.chance(0.3):
            parts.insert(self.one(0, 2), self.tangled_sums())
            for name in SUMS + TOTALS:
                self.setup.append(f"Word {name} = {self.random.getrandbits(60) | 1};")
                self.finish.append(f'printf("{name} %lx\\n", {name});')
        count = self.one(self.random.randint(1, 20), *[self.random.randint(100, MOST_TRIPS)] * 9)
        last = self.one("", "last = x ^ y;", "if (x % 50 == 0) last = y;")
        self.main += [
            f"AROUND void @run(void) {{\nsrand({seed});", *self.setup,
            f"Word last = 0; int count = trips - N + {count};",
            "chain(@links, count);",
            f"for (int round = 0; round < trips / N * {self.one(1, 1, 2)}; round++) {{ {before}",
            "#pragma specloop", head, "Word x = hash(i + round), y = hash(x);", *parts,
            self.assign(scope, self.arrays[0], self.place(scope, self.arrays[0])), last, tail,
            'puts("ended");\nleft: printf("%lx\\n", last); }\ndone:;', *self.finish, "}"]

    def text(self, lines):
        return "\n".join(lines).replace("@", self.prefix) + "\n"


def sources(seeds):
    """The files of one executable, which runs the programs in turn, each under a heading."""
    programs = [Program(seed) for seed in seeds]
    calls = "".join(f'puts("\\n== {seed}"); fflush(stdout); p{seed}_run();\n' for seed in seeds)
    return {
        "shared.h": '#include "traps.h"\n' + "".join(p.text(p.header) for p in programs),
        "other.c": '#include "shared.h"\n' + "".join(p.text(p.other) for p in programs),
        "main.c": '#include "shared.h"\n#include "../programs/support.h"\n'
                  "AROUND int linger(Word seed, long units) { return delay(seed, units); }\n"
                  + "".join(p.text(p.main) for p in programs) + f"int main(void) {{\n{calls}}}\n",
    }
