"""Statements in the shapes that the pass is most likely to get wrong: each reaches memory in a way
that one of its proofs must allow for. Their helpers are in traps.h."""

from dataclasses import replace

from state import REALS, Array
from statements import SLOTS, Statements

TRAPS = {"returned_pointer": 2, "lent_pointer": 1, "local_alias": 2, "interleave": 2, "weave": 1,
         "published_block": 1, "published_local": 1, "restricted": 2, "untaken_store": 1,
         "moved_block": 2, "parse": 1, "library_pointer": 1, "unlocked_output": 0.5,
         "marked_loop": 1, "small_indices": 2, "local_table": 1}

# Carried values of the loop's own function, and two that only leave it.
SUMS = ["sum0", "sum1", "sum2"]
TOTALS = ["total0", "total1"]


class Traps(Statements):
    def add_traps(self):
        self.kinds.update({kind: TRAPS[kind] for kind in self.random.sample(list(TRAPS), 4)})

    def pick_words(self, scope):
        return self.pick(scope, lambda a: a.type == "uint64_t" and a.writable and a.length)

    def returned_pointer(self, scope):
        if array := self.pick(scope, lambda a: a.writable and a.length):
            offset = f"({self.index(scope, array.length)}) * sizeof({array.type})"
            place = self.place(scope, array, f"(*({array.type} *)advance({array.name}, {offset}))")
            return self.one(self.assign(scope, array, place),
                            self.mix(scope, self.as_word(array, place)))

    def lent_pointer(self, scope):
        if array := self.pick_words(scope):
            return (f"{self.one('lend', 'lender')}(&{self.element(scope, array)}, "
                    f"{self.word(scope, 1)});")

    def local_alias(self, scope):
        target = self.pick(scope, lambda a: a.writable and a.length > 5)
        if target and scope.depth < 2:
            alias = Array(self.fresh("q"), target.type, target.length - 5, "private")
            return (f"{{ {alias.type} *{alias.name} = {target.name} + {self.word(scope, 0)} % 6;\n"
                    + self.nested(scope, arrays=[target, alias]) + " }")

    def interleave(self, scope):
        """Fields that share a check, through two pointers that may be equal."""
        pairs = [f"&{self.prefix}pairs[{self.index(scope, SLOTS)}]" for _ in range(2)]
        return self.mix(scope, f"interleave({', '.join(pairs)}, {self.word(scope, 0)})")

    def small_indices(self, scope):
        """Elements that share a check though their indices vary, and that may be equal."""
        array = self.pick(scope, lambda a: a.writable and a.length > 8)
        if array:
            near = self.fresh("near")
            places = [self.place(scope, array, f"{near}[{self.small_index(scope)}]")
                      for _ in range(4)]
            return (f"{{ {array.type} *{near} = {array.name} + 3 + "
                    f"{self.word(scope, 0)} % {array.length - 7}; "
                    + " ".join(self.one(self.assign(scope, array, place),
                                        self.mix(scope, self.as_word(array, place)))
                               for place in places) + " }")

    def small_index(self, scope):
        word = self.word(scope, 0)
        return self.one(0, 1, f"{word} & 1", f"{word} & 3", f"{word} % 3", f"(int){word} % 4",
                        f"{word} >> 62", f"{word} & 1 ? -1 : 2")

    def local_table(self, scope):
        """Indices that the pass cuts to the size of their local, from either end of it."""
        rows, columns = self.one(1, 3, 70), self.one(1, 2, 33)
        row, column = self.index(scope, rows), self.index(scope, columns)
        return (f"{{ Word table[{rows}][{columns}] = {{0}}; "
                f"table[{row} + zero][{column} - zero] = {self.word(scope, 0)}; "
                f"(table + {rows})[zero - 1 - (long)({row})][0] += 1; "
                + self.mix(scope, f"table[{row}][{column}] + 3 * table[{rows - 1} - ({row})][0]")
                + " }")

    def weave(self, scope):
        return ("{ Pair row[40] = {0}; "
                f"weaver(row + {self.one(0, 1)}, row, 20 + {self.word(scope, 0)} % 20); "
                + self.mix(scope, f"row[{self.word(scope, 0)} % 40].whole") + " }")

    def publish(self, scope, declaration, end):
        return (f"{{ {declaration}; published = fresh; fresh[i % 4] = {self.word(scope, 1)}; "
                f"assert(i < 9999); {self.mix(scope, 'peek(i % 4)')} {end}}}")

    def published_block(self, scope):
        return self.publish(scope, f"Word *fresh = malloc({self.one(32, 2000)})", "free(fresh); ")

    def published_local(self, scope):
        return self.publish(scope, f"Word fresh[{self.one(4, '4 + i % 3')}]", "")

    def accumulated(self, scope):
        """A value that the pass may defer, as a double."""
        scalars = [r for r in scope.reductions if not r.length and r.type in REALS]
        return self.one(*scalars).name if scalars else self.real(scope)

    def restricted(self, scope):
        cells = f"{self.prefix}cells"
        return self.mix(scope, f"record({cells}, i % 50 ? &{cells}[i % 2] : &{cells}[1], "
                               f"{self.accumulated(scope)}, i % 50 == 0)")

    def untaken_store(self, scope):
        return f"if ({self.accumulated(scope)} == 0x1.23456p99) *{self.prefix}nowhere = 1;"

    def moved_block(self, scope):
        """The loop may store no float, and yet reads those that realloc has moved."""
        def chosen():
            return f"{self.prefix}lists[{self.index(scope, SLOTS)}]"

        return (f"if ({self.rarely(scope, self.one(1, 30))}) {{ float **list = &{chosen()}; "
                f"*list = realloc(*list, 16 + {self.word(scope, 0)} % {self.one(99, 5000)}); }}\n"
                + self.mix(scope, f"bits_of({chosen()}[i % 4])"))

    def parse(self, scope):
        text = f'{{ Text text; sprintf(text.digits, "%lu", {self.word(scope, 1)}); '
        array = self.pick_words(scope)
        if array and self.chance(0.5):
            return text + f'sscanf(text.digits, "%*2d%lu", &{self.element(scope, array)}); }}'
        return text + self.mix(scope, "parse(text)") + " }"

    def library_pointer(self, scope):
        return self.mix(scope, f"bits_of(functions[{self.word(scope, 0)} % 2]({self.real(scope)}))")

    def unlocked_output(self, scope):
        return (f'if ({self.rarely(scope, 40)}) {{ printf("%lu", i); '
                f"putc_unlocked('a' + {self.word(scope, 0)} % 26, stdout); }}")

    def tangled_sums(self):
        """Reductions that meet, copy and feed each other. Only the loop's own body can name them.
        An inner loop keeps the optimiser from computing a total after the loop."""
        forms = ["{} + {}", "{} + {}", "{} - {}", "{} ^ {}", "{} * {}", "{} | {}",
                 "{0} < {1} ? {0} : {1}"]
        usual = self.one(*forms)

        def combine(a, b):
            return (usual if self.chance(0.9) else self.one(*forms)).format(a, b)

        def term():
            return f"(hash(x + {self.random.randrange(99)}) | 1)"

        steps = [self.one("", "", "if (y % 3) ") + f"{name} = {combine(name, term())};"
                 for name in SUMS]
        for total in self.random.sample(TOTALS, self.random.randint(1, 2)):
            steps.insert(self.random.randint(0, len(steps)),
                         f"{total} = {combine(*self.random.choices(SUMS, k=2))}; for (Word k = "
                         f"x % 64; k; k /= 3) {total} = {combine(total, '(hash(k) | 1)')};")
        if self.chance(0.3):
            a, b = self.random.sample(SUMS, 2)
            steps.append(self.one("", "if (y % 40 == 0) ")
                         + f"{a} = {self.one(b, combine(a, b), term(), *TOTALS)};")
        return "\n".join(steps)

    def marked_loop(self, scope):
        loop = self.inner_loop(replace(scope, exits=[]))
        return loop and f"{{\n#pragma specloop\n{loop}\n}}"
