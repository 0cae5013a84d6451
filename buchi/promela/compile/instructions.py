"""Writes expressions and effects as LLVM instructions. Plain text is many times quicker than llvmlite's builder."""

from __future__ import annotations

from collections.abc import Sequence

from buchi.promela.program import ir
from buchi.promela.program.layout import ENABLED_AT, OFFERED_AT, OWNER_AT, TIMEOUT_AT

_ARITHMETIC = {"+": "add", "-": "sub", "*": "mul", "&": "and", "|": "or", "^": "xor", "<<": "shl", ">>": "ashr"}
_PREDICATES = dict(zip(ir.COMPARISONS, ("eq", "ne", "slt", "sle", "sgt", "sge"), strict=True))
# A few more loads and comparisons cost less than a branch that is hard to predict.
LARGEST_EAGER_OPERAND = 8


class ConstantTables:
    """The constant tables of one module."""

    def __init__(self) -> None:
        self._known: dict[int, tuple[str, list[int]]] = {}

    def name(self, table: list[int]) -> str:
        return self._known.setdefault(id(table), (f"@table{len(self._known)}", table))[0]

    def definitions(self) -> list[str]:
        return [
            f"{name} = private constant [{len(table)} x i32] [{', '.join(f'i32 {int(entry)}' for entry in table)}]"
            for name, table in self._known.values()
        ]


class Writer:
    """The body of one function of `%context`, `%state`, `%frame` and `%pid`."""

    def __init__(self, tables: ConstantTables) -> None:
        self.lines: list[str] = []
        self.block = ""
        self.on_fault = ""
        """The block to which a failed check jumps."""
        self._tables = tables
        self._names = 0
        self._bound: dict[ir.Expression, str] = {ir.PID: "%pid", ir.FRAME: "%frame"}
        self._bound |= dict.fromkeys(ir.TELLTALES, "0")

    def label(self) -> str:
        self._names += 1
        return f"b{self._names}"

    def start(self, label: str) -> None:
        self.lines.append(f"{label}:")
        self.block = label

    def emit(self, instruction: str) -> str:
        self._names += 1
        self.lines.append(f"%v{self._names} = {instruction}")
        return f"%v{self._names}"

    def jump(self, label: str) -> None:
        self.lines.append(f"br label %{label}")

    def field(self, offset: int) -> str:
        return self.emit(f"getelementptr i8, ptr %context, i32 {offset}")

    def branch(self, test: ir.Expression, yes: str, no: str) -> None:
        """End the current block."""
        if isinstance(test, ir.Const):
            self.jump(yes if test.value else no)
        elif isinstance(test, ir.Operation) and test.symbol in ("&&", "||") and not is_cheap(test.right):
            middle = self.label()
            self.branch(test.left, *((middle, no) if test.symbol == "&&" else (yes, middle)))
            self.start(middle)
            self.branch(test.right, yes, no)
        else:
            condition = self.truth(test)
            self.lines.append(f"br i1 {condition}, label %{yes}, label %{no}")

    def truth(self, node: ir.Expression) -> str:
        if isinstance(node, ir.Operation):
            if node.symbol in _PREDICATES:
                return self.emit(
                    f"icmp {_PREDICATES[node.symbol]} i32 {self.value(node.left)}, {self.value(node.right)}"
                )
            if node.symbol in ("&&", "||") and is_cheap(node.right):
                both = f"{self.truth(node.left)}, {self.truth(node.right)}"
                return self.emit(f"{'and' if node.symbol == '&&' else 'or'} i1 {both}")
        return self.emit(f"icmp ne i32 {self.value(node)}, 0")

    def value(self, node: ir.Expression) -> str:
        if isinstance(node, ir.Const):
            return str(node.value)
        if isinstance(node, ir.Load):
            width = 8 * node.type.size
            loaded = self.emit(f"load i{width}, ptr {self._address(node.address)}, align 1")
            return loaded if width == 32 else self.emit(f"{'sz'[not node.type.signed]}ext i{width} {loaded} to i32")
        if isinstance(node, ir.Operation):
            return self._operation(node)
        match node:
            case ir.Temp() if node is not ir.TIMEOUT:
                return self._bound[node]
            case ir.Temp() | ir.Offered():
                offset = OFFERED_AT + 4 * node.part if isinstance(node, ir.Offered) else TIMEOUT_AT
                return self.emit(f"load i32, ptr {self.field(offset)}")
            case ir.Select():
                return self._select(node.test, node.then, node.otherwise)
            case ir.Check():
                self._require(node.test)
                return self.value(node.value)
            case ir.Let():
                self._bound[node.temp] = self.value(node.value)
                return self.value(node.body)
            case ir.Lookup(table, ir.Const(index)) if 0 <= index < len(table):
                return str(table[index])
            case ir.Lookup():
                entry = self.emit(
                    f"getelementptr i32, ptr {self._tables.name(node.table)}, i32 {self.value(node.index)}"
                )
                return self.emit(f"load i32, ptr {entry}")
            case ir.Search():
                return self._search(node)
        assert isinstance(node, ir.Enabled)
        function, owner = (self.emit(f"load ptr, ptr {self.field(at)}") for at in (ENABLED_AT, OWNER_AT))
        answer = ir.Temp()
        self._bound[answer] = self.emit(f"call i32 {function}(ptr {owner}, ptr %state, i32 {self.value(node.pid)})")
        self._require(ir.operation(">=", answer, 0))
        return self._bound[answer]

    def perform(self, effects: Sequence[ir.Effect]) -> None:
        for effect in effects:
            match effect:
                case ir.Store():
                    self._store(effect)
                case ir.Bind():
                    self._bound[effect.temp] = self.value(effect.value)
                case ir.Offer():
                    value = self.value(effect.value)
                    self.lines.append(f"store i32 {value}, ptr {self.field(OFFERED_AT + 4 * effect.part)}")
                case ir.Copy():
                    target, count = self._address(effect.address), self.value(effect.count)
                    name, source = "memset.p0", "i8 0"
                    if effect.source:
                        name, source = "memmove.p0.p0", f"ptr {self._address(effect.source)}"
                    self.lines.append(f"call void @llvm.{name}.i32(ptr {target}, {source}, i32 {count}, i1 false)")
                case ir.AsProcess():
                    own: dict[ir.Expression, str] = {temp: self._bound[temp] for temp in (ir.PID, ir.FRAME)}
                    self._bound |= {ir.PID: self.value(effect.pid), ir.FRAME: self.value(effect.frame)}
                    self.perform(effect.effects)
                    self._bound |= own

    def _store(self, store: ir.Store) -> None:
        value, width = self.value(store.value), 8 * store.type.size
        if store.type.bits < width:
            value = self.emit(f"and i32 {value}, {(1 << store.type.bits) - 1}")
        if width < 32:
            is_literal = value[0] != "%"
            value = str(int(value) % (1 << width)) if is_literal else self.emit(f"trunc i32 {value} to i{width}")
        address = self._address(store.address)
        self.lines.append(f"store i{width} {value}, ptr {address}, align 1")

    def _address(self, offset: ir.Expression) -> str:
        base = "%state"
        if isinstance(offset, ir.Operation) and offset.symbol == "+" and isinstance(offset.right, ir.Const):
            is_own = offset.left is ir.FRAME and self._bound[ir.FRAME] == "%frame"
            base, offset = "%locals" if is_own else self._address(offset.left), offset.right
        return self.emit(f"getelementptr i8, ptr {base}, i32 {self.value(offset)}")

    def _require(self, test: ir.Expression) -> None:
        passed = self.label()
        self.branch(test, passed, self.on_fault)
        self.start(passed)

    def _operation(self, node: ir.Operation) -> str:
        symbol = node.symbol
        if symbol in ("&&", "||") and not is_cheap(node.right):
            return self._select(node, ir.TRUE, ir.FALSE)
        if ir.is_boolean(node):
            return self.emit(f"zext i1 {self.truth(node)} to i32")
        left, right = self.value(node.left), self.value(node.right)
        if symbol in "/%":
            name = "sdiv" if symbol == "/" else "srem"
            if isinstance(node.right, ir.Const) and node.right.value > 0:
                return self.emit(f"{name} i32 {left}, {right}")
            # In 32 bits, dividing the least integer by -1 would trap.
            left, right = (self.emit(f"sext i32 {side} to i64") for side in (left, right))
            return self.emit(f"trunc i64 {self.emit(f'{name} i64 {left}, {right}')} to i32")
        if symbol in ("<<", ">>"):
            right = self.emit(f"and i32 {right}, 31")
        return self.emit(f"{_ARITHMETIC[symbol]} i32 {left}, {right}")

    def _select(self, test: ir.Expression, then: ir.Expression, otherwise: ir.Expression) -> str:
        yes, no, after = self.label(), self.label(), self.label()
        self.branch(test, yes, no)
        incoming = []
        for label, side in ((yes, then), (no, otherwise)):
            self.start(label)
            incoming.append(f"[{self.value(side)}, %{self.block}]")
            self.jump(after)
        self.start(after)
        return self.emit(f"phi i32 {', '.join(incoming)}")

    def _search(self, search: ir.Search) -> str:
        head, body, step, after = (self.label() for _ in range(4))
        count, before = self.value(search.count), self.block
        self.jump(head)
        self.start(head)
        position = self._bound[search.temp] = self.emit(f"phi i32 [0, %{before}], [%{step}.next, %{step}]")
        inside = self.emit(f"icmp slt i32 {position}, {count}")
        self.lines.append(f"br i1 {inside}, label %{body}, label %{after}")
        self.start(body)
        self.branch(search.test, after, step)
        self.start(step)
        self.lines.append(f"%{step}.next = add i32 {position}, 1")
        self.jump(head)
        self.start(after)
        return position


def is_cheap(node: ir.Expression) -> bool:
    """Is it short, and safe to evaluate when its value is not needed?"""
    size = 0
    stack = [node]
    while stack and size <= LARGEST_EAGER_OPERAND:
        part = stack.pop()
        size += 1
        if isinstance(part, ir.Operation) and part.symbol not in "/%":
            stack += (part.left, part.right)
        elif not isinstance(part, ir.Const | ir.Temp | ir.Offered) and not _is_plain_load(part):
            return False
    return not stack


def _is_plain_load(node: ir.Expression) -> bool:
    if not isinstance(node, ir.Load):
        return False
    address = node.address
    is_local = isinstance(address, ir.Operation) and address.left is ir.FRAME and isinstance(address.right, ir.Const)
    return is_local or isinstance(address, ir.Const)
