"""The statements of a generated program. Each method named in KINDS returns one, as text."""

from state import INTEGERS, REALS, SIZES, Expressions

# The weight of each kind. A program uses a random subset, since one kind can hide another's faults:
# a single store through a char pointer, say, turns off every optimisation that rests on types.
KINDS = {"compute": 3, "store": 6, "branch": 3, "switch": 1, "inner_loop": 2, "sweep": 3,
         "reduce": 5, "observe_reduction": 1, "carry": 1, "unaligned": 2, "copy_element": 1,
         "block": 2, "repoint": 1, "call": 4, "keep_block": 1, "scratch_block": 1,
         "variable_array": 1, "output": 1, "leave": 1, "serialize": 0.5}
SLOTS = 64


class Statements(Expressions):
    def __init__(self, random, prefix):
        super().__init__(random)
        self.prefix = prefix
        self.kinds = {kind: weight for kind, weight in KINDS.items()
                      if kind in ("compute", "store") or self.chance(0.5)}
        self.names = 0

    def fresh(self, stem):
        self.names += 1
        return f"{stem}{self.names}"

    def statements(self, scope, count):
        """A kind that the scope cannot serve returns nothing, and another is drawn."""
        lines = []
        while len(lines) < count:
            kind = self.random.choices(list(self.kinds), self.kinds.values())[0]
            if line := getattr(self, kind)(scope):
                lines.append(line)
        return "\n".join(lines)

    def nested(self, scope, **changes):
        return "{\n" + self.statements(scope.deeper(**changes), self.random.randint(1, 2)) + "\n}"

    def pick(self, scope, test):
        arrays = [array for array in scope.arrays if test(array)]
        return self.one(*arrays) if arrays else None

    def pick_raw(self, scope, writable):
        """An array in which any bytes are valid."""
        return self.pick(scope, lambda a: a.bytes >= 64 and a.type not in REALS
                         and a.writable >= writable)

    def mix(self, scope, value):
        word = self.one(*scope.words)
        return f"{word} = {word} * 31 + {value};"

    def assign(self, scope, array, place):
        if array.type in REALS:
            return self.one(f"{place} = {self.real(scope)};", f"{place} += {self.real(scope)};",
                            f"{place} = {place} * 0.5 - {self.real(scope)};")
        return f"{place} {self.one('=', '=', '=', '+=', '-=', '^=', '|=')} {self.word(scope)};"

    def compute(self, scope):
        return self.mix(scope, self.word(scope))

    def store(self, scope):
        array = self.pick(scope, lambda a: a.writable and a.length)
        return array and self.assign(scope, array, self.place(scope, array))

    def carry(self, scope):
        """A scalar that later iterations read, changed always or now and then."""
        array = self.pick(scope, lambda a: not a.length)
        guard = "" if self.chance(self.straying) else f"if ({self.rarely(scope, 40)}) "
        return array and guard + self.assign(scope, array, array.name)

    def branch(self, scope):
        if scope.depth < 2:
            otherwise = f" else {self.nested(scope)}" if self.chance(0.4) else ""
            return f"if ({self.condition(scope)}) {self.nested(scope)}{otherwise}"

    def switch(self, scope):
        if scope.depth < 1:
            cases = "".join(f"case {n}: {self.statements(scope.deeper().deeper(), 1)}\n"
                            + self.one("break;\n", "break;\n", "") for n in range(4))
            return f"switch ({self.word(scope, 1)} % 5) {{\n{cases}}}"

    def inner_loop(self, scope):
        if scope.depth < 2:
            k = self.fresh("k")
            return (f"for (Word {k} = 0, end = {self.word(scope, 1)} % 6; {k} < end; {k}++) "
                    + self.nested(scope, counters=[*scope.counters, k]))

    def sweep(self, scope):
        """An inner loop over affine ranges, whose checks the pass may hoist."""
        source = self.pick(scope, lambda a: a.length >= 64)
        target = self.pick(scope, lambda a: a.length >= 64 and a.writable)
        if not source or not target:
            return None

        def place(array, base):
            offset = self.one("k", "k", "k", "2 * k", "3 * k + 1", "19 - k")
            return self.place(scope, array, f"{array.name}[{base} + {offset}]")

        value = self.as_word(source, place(source, "from"))
        stored = f"real({value})" if target.type in REALS else f"{value} + {scope.words[0]}"
        store = f"{place(target, 'to')} {self.one('=', '=', '+=')} {stored};"
        word = self.one(*scope.words)
        body = self.one(store, store, f"{word} += {value};", f"if ({value} & 1) {store}",
                        f"{{ if ({value} % 8 == 0) break; {store} }}",
                        f"{{ {store} {word} ^= {value}; }}")
        count = self.one(f"{self.word(scope, 0)} % 21", f"{self.word(scope, 0)} % 21", 4, 16)
        head = self.one("k = 0; k < count; k++", "k = 0; k != count; k++", "k = count; k-- > 0;")
        bases = [f"({self.index(scope, 9973)}) * {self.one(1, 20)} % {array.length - 59}"
                 for array in (source, target)]
        return (f"{{ {self.one('int', 'long', 'unsigned', 'size_t')} k, count = {count}, "
                f"from = {bases[0]}, to = {bases[1]};\nfor ({head}) {body} }}")

    def reduce(self, scope):
        if not scope.reductions:
            return None
        array = self.one(*scope.reductions)
        place = self.element(scope, array)
        operator = array.operator if self.chance(0.95) else self.one("+", "<")
        if array.type in INTEGERS:
            value = f"({array.type}){self.word(scope, 1)}"
            term = {"*": f"({value} | 1UL)", "|": f"1UL << (Word){value} % 999 / 16",
                    "&": f"~(1UL << (Word){value} % 999 / 16)"}.get(operator, f"(Word){value}")
        else:
            value = self.real(scope)
            term = f"1 + sin({value}) / 64" if operator == "*" else value
        if operator in "<>":
            return f"{{ {array.type} v = {value}; " + self.one(
                f"if (v {operator} {place}) {place} = v; }}",
                f"{place} = {place} {operator} v ? {place} : v; }}",
                f"{place} = v {operator}= {place} ? v : {place}; }}")
        return self.one(f"{place} {operator}= {term};", f"{place} {operator}= {term};",
                        f"{place} = ({term}) {operator.replace('-', '+')} {place};")

    def observe_reduction(self, scope):
        if not scope.reductions:
            return None
        array = self.one(*scope.reductions)
        place = self.element(scope, array)
        if array.storage != "local" and self.chance(0.5):
            place = f"(*({array.type} *){self.prefix}hidden[{self.hidden.index(array)}])"
        action = self.one(self.mix(scope, self.as_word(array, place)), f"{place} = i;")
        return f"if ({self.rarely(scope, self.one(5, 60))}) {action}"

    def unaligned(self, scope):
        writes = self.chance(0.5)
        if array := self.pick_raw(scope, writes):
            size = self.one(2, 4, 8, 16)
            place = f"*(Loose{size} *){self.bytes_at(scope, array, size)}"
            if writes:
                return f"{place} {self.one('=', '^=')} {self.word(scope)};"
            return self.mix(scope, f"(Word)({place} >> {4 * size - 1})")

    def copy_element(self, scope):
        if target := self.pick(scope, lambda a: a.writable and a.length):
            source = self.pick(scope, lambda a: a.type == target.type)
            return f"{self.element(scope, target)} = {self.element(scope, source)};"

    def block(self, scope):
        source, target = self.pick_raw(scope, False), self.pick_raw(scope, True)
        if not target:
            return None
        span = min(self.one(3, 8, 24, 64, 150), source.bytes, target.bytes)
        size = self.one(span, f"{self.word(scope, 0)} % {span + 1}")
        to, origin = self.bytes_at(scope, target, span), self.bytes_at(scope, source, span)
        return self.one(
            f"memmove({to}, {origin}, {size});", f"memset({to}, {self.word(scope, 0)}, {size});",
            f"{{ char copy[{span}]; size_t size = {size}; memcpy(copy, {origin}, size); "
            f"memcpy({to}, copy, size); }}",
            self.mix(scope, f"(memcmp({to}, {origin}, {size}) < 0)"),
            self.mix(scope, f"strnlen((char *){origin}, {size})"),
            f'snprintf((char *){to}, {span}, "%lu", {self.word(scope, 0)});')

    def repoint(self, scope):
        if alias := self.pick(scope, lambda a: a.target and a.target in scope.arrays):
            room = alias.target.length - alias.length + 1
            return (f"if ({self.rarely(scope, 50)}) "
                    f"{alias.name} = {alias.target.name} + {self.word(scope, 0)} % {room};")

    def call(self, scope):
        if not scope.callees:
            return None
        callee = self.one(*scope.callees)
        if self.chance(0.3):
            callee = (f"((Callee *[]){{{callee}, {self.one(*scope.callees)}}})"
                      f"[{self.one(*scope.words)} % 2]")
        array = self.pick(scope, lambda a: a.type == "uint64_t" and a.writable)
        cell = self.element(scope, array) if array and self.chance(0.6) else self.one(*scope.words)
        return (f"{{ Word result = {callee}(i, {self.word(scope, 1)}, &{cell}); "
                f"{self.mix(scope, 'result')} }}")

    def keep_block(self, scope):
        """A slot is null or holds a block whose first word is its length in words, all set."""
        size = f"Word size = 1 + {self.word(scope, 0)} % {self.one(4, 40, 1500)};"
        fill = "for (Word k = kept; k < size; k++) (*slot)[k] = k + i; **slot = size;"
        change = self.one(
            "free(*slot); *slot = NULL;",
            f"{size} Word kept = 0; free(*slot); *slot = malloc(size * 8); {fill}",
            f"{size} free(*slot); *slot = calloc(size, 8); **slot = size;",
            f"{size} Word kept = *slot ? **slot : 0; *slot = realloc(*slot, size * 8); {fill}")
        return (f"{{ Word **slot = &{self.prefix}slots[{self.index(scope, SLOTS)}];\n"
                f"if (*slot) {self.mix(scope, '(*slot)[i % **slot]')}\n"
                f"if ({self.condition(scope)}) {{ {change} }} }}")

    def use_scratch(self, scope, declaration, limit, end=""):
        return (f"{{ Word size = 1 + {self.word(scope, 0)} % {limit}; {declaration};\n"
                f"for (Word k = 0; k < size; k++) scratch[k] = {scope.words[0]} * k + i;\n"
                f"{self.mix(scope, f'scratch[{self.word(scope, 1)} % size]')} {end}}}")

    def scratch_block(self, scope):
        kind = self.one(*INTEGERS)
        declaration = f"{kind} *scratch = malloc(size * {SIZES[kind]})"
        return self.use_scratch(scope, declaration, self.one(9, 3000), "free(scratch); ")

    def variable_array(self, scope):
        return self.use_scratch(scope, f"{self.one(*INTEGERS)} scratch[size]", 50)

    def output(self, scope):
        value = self.word(scope, 1)
        return f"if ({self.rarely(scope, self.one(1, 4, 30))}) " + self.one(
            f'printf("%lu: %lx\\n", i, {value});', f'printf("%a\\n", {self.real(scope)});',
            f"putchar('a' + {value} % 26);",
            f'{{ char text[24]; sprintf(text, "%lo", {value}); puts(text); }}',
            self.mix(scope, f'printf("%lu\\n", {value})'))

    def leave(self, scope):
        if scope.exits:
            statement = self.one(*scope.exits)
            return f"if ({self.rarely(scope, 4 if statement == 'continue;' else 300)}) {statement}"

    def serialize(self, scope):
        action = self.one(self.mix(scope, "rand()"), self.mix(scope, f"{self.prefix}device++"),
                          "fflush(stdout);")
        return f"if ({self.rarely(scope, self.one(3, 60, 60))}) {action}"
