"""Each printer against Amaranth's simulator, on seeded random circuits."""

import functools
import operator
import os
import random
import shutil
import subprocess

import pytest
from amaranth.hdl import Cat, ClockDomain, Const, Module, Mux, ResetSignal, Shape, Signal
from amaranth.lib import memory, wiring
from amaranth.sim import Simulator

from po2synth.hdl.emit.verilog import verilog_module
from po2synth.hdl.emit.vhdl import vhdl_entity

SEEDS = range(int(os.environ.get("PO2SYNTH_RANDOM_CIRCUITS", "6")))
CLOCKS, OUTPUTS, INPUT_BITS, OUTPUT_BITS = 40, 40, 32, 12
BINARY = [
    getattr(operator, name)
    for name in ["add", "sub"] * 3
    + ["mul", "and_", "or_", "xor", "eq", "ne", "lt", "le", "gt", "ge"]
]
UNARY = [
    operator.neg,
    operator.invert,
    *map(operator.methodcaller, ["bool", "any", "all", "xor", "as_signed", "as_unsigned"]),
]
NAMES = ["x", "X", "a__b", "reg", "signal", "9", "dut", "clk", "_", "resize"]


class RandomCircuit(wiring.Component):
    i: wiring.In(INPUT_BITS)
    o: wiring.Out(OUTPUTS * OUTPUT_BITS)

    def __init__(self, seed):
        self.seed = seed
        super().__init__()

    def elaborate(self, platform):
        self.random, m = random.Random(self.seed), Module()
        registers = [self.signal(reset_less=self.random.random() < 0.5) for _ in range(6)]
        self.pool = [self.i[:7], self.i[7:16].as_signed(), self.i[16], self.i[17:], *registers]
        self.pool += [ResetSignal(), self.signal(), self.signal()]  # nothing drives these two
        self.add_memories(m)
        for index in range(OUTPUTS):
            wire = self.signal()
            if index % 5:
                m.d.comb += wire.eq(self.value(3))
            else:
                self.statements(m.d.comb, [wire])
            self.pool.append(wire)
            m.d.comb += self.o.word_select(index, OUTPUT_BITS).eq(wire)
        for register in registers:
            enabled = Mux(self.value(1), self.value(2), register)
            m.d.sync += register.eq(Mux(self.value(1), enabled, self.random.choice(registers)))
        self.statements(m.d.sync, registers)
        return m

    def add_memories(self, m):
        rows = [self.random.randrange(-16, 16) for _ in range(8)]
        m.submodules.rom = rom = memory.Memory(shape=Shape(5, True), depth=8, init=rows)
        m.submodules.ram = ram = memory.Memory(shape=self.random.choice([1, 9]), depth=4, init=[])
        write = ram.write_port()
        reads = [rom.read_port(), ram.read_port(), ram.read_port(domain="comb")]
        for signal in [write.data, write.en, *(p.addr for p in [write, *reads])]:
            m.d.comb += signal.eq(self.i[self.random.randrange(20) :])
        # Amaranth's simulator clears an idle read port in a reset, which its own Verilog does not.
        m.d.comb += reads[1].en.eq(self.i[3] | ResetSignal())
        self.pool += [port.data for port in reads] * 2

    def shape(self):
        return Shape(self.random.randint(1, OUTPUT_BITS), self.random.random() < 0.5)

    def constant(self):
        return Const(self.random.getrandbits(OUTPUT_BITS), self.shape())

    def signal(self, **options):
        initial = self.constant()
        attrs = {"section": self.random.choice("ABC")} if self.random.random() < 0.2 else {}
        name = self.random.choice(NAMES)
        return Signal(initial.shape(), init=initial.value, name=name, attrs=attrs, **options)

    def part(self, value):
        start = self.random.randrange(len(value))
        return value[start : self.random.randint(start + 1, len(value))]

    def value(self, depth):
        choice = self.random.choice
        if not depth:
            return choice(self.pool) if self.random.random() < 0.9 else self.constant()
        a, b, c = (self.value(self.random.randrange(depth)) for _ in range(3))
        value = choice(
            [
                *[lambda: choice(BINARY)(a, b)] * 6,
                *[lambda: choice(UNARY)(a)] * 3,
                lambda: a.shift_left(self.random.randint(1 - len(a), 4)),
                lambda: self.part(a),
                lambda: Cat(a, Const(0, 0), b),
                lambda: self.part(a).replicate(3),
                lambda: Mux(c, a, b),
                lambda: Mux(c[0], a, b),
            ]
        )()
        if self.random.random() < 0.1 and len(value) < 20:
            self.pool.append(value)
        return value

    def statements(self, domain, targets):
        for _ in range(self.random.randint(1, 3)):
            target = self.random.choice(targets)
            others = [other for other in targets if other is not target][:1]
            domain += Cat(self.part(target), *others).eq(self.value(2))


@functools.cache
def trace(seed):
    """The reset, the input and the output in each clock, by Amaranth's simulator."""
    circuit, rows, draw = RandomCircuit(seed), [], random.Random(seed)

    async def bench(context):
        for _ in range(CLOCKS):
            reset, word = int(draw.random() < 0.1), draw.getrandbits(INPUT_BITS)
            context.set(sync.rst, reset)
            context.set(circuit.i, word)
            rows.append((reset, word, context.get(circuit.o)))
            await context.tick()

    m = Module()
    m.domains.sync = sync = ClockDomain()
    m.submodules.circuit = circuit
    simulator = Simulator(m)
    simulator.add_clock(1e-6)
    simulator.add_testbench(bench)
    simulator.run()
    return rows


def run(folder, *commands):
    if not shutil.which(commands[0][0]):
        pytest.skip(f"{commands[0][0]} is not installed")
    for command in commands:
        done = subprocess.run(command, cwd=folder, capture_output=True, text=True)
        assert (done.returncode, done.stderr) == (0, "")
    return done.stdout.split()


@pytest.mark.parametrize("seed", SEEDS)
def test_the_verilog_does_what_amaranth_does(tmp_path, lint, seed):
    rows, low = trace(seed), seed % 2
    (tmp_path / "dut.v").write_text(verilog_module(RandomCircuit(seed), "dut", [], reset_low=low))
    steps = "".join(
        f'rst = {reset ^ low}; i = \'d{word}; #1 $display("%h", o); clk = 1; #1 clk = 0;\n'
        for reset, word, _ in rows
    )
    (tmp_path / "bench.v").write_text(
        f"""module bench;
        reg clk = 0, rst; reg [{INPUT_BITS - 1}:0] i; wire [{OUTPUTS * OUTPUT_BITS - 1}:0] o;
        dut dut(clk, rst, i, o); initial begin {steps} end
        endmodule"""
    )
    printed = run(tmp_path, ["iverilog", "-g2001", "dut.v", "bench.v"], ["vvp", "a.out"])
    assert [int(word, 16) for word in printed] == [output for _, _, output in rows]
    assert lint("-Wno-CMPCONST", "-Wno-UNSIGNED", "dut.v") == ""


@pytest.mark.parametrize("seed", SEEDS)
def test_the_vhdl_does_what_amaranth_does(tmp_path, seed):
    rows, low = trace(seed), seed % 2
    (tmp_path / "dut.vhd").write_text(vhdl_entity(RandomCircuit(seed), "dut", [], reset_low=low))
    steps = "".join(f"step('{reset ^ low}', x\"{word:08x}\");\n" for reset, word, _ in rows)
    (tmp_path / "bench.vhd").write_text(
        f"""library ieee; use ieee.std_logic_1164.all; use std.textio.all;
        entity bench is end;
        architecture a of bench is
          signal clk, rst : std_logic := '0';
          signal i : std_logic_vector({INPUT_BITS - 1} downto 0);
          signal o : std_logic_vector({OUTPUTS * OUTPUT_BITS - 1} downto 0);
        begin
          dut : entity work.dut port map (clk, rst, i, o);
          process
            procedure step(reset : std_logic; word : std_logic_vector) is begin
              rst <= reset; i <= word; wait for 1 ns; write(output, to_hstring(o) & LF);
              clk <= '1'; wait for 1 ns; clk <= '0';
            end;
          begin {steps} wait; end process;
        end;"""
    )
    run(tmp_path, ["ghdl", "-a", "--std=93", "-Werror", "dut.vhd"])
    analyse = ["ghdl", "-a", "--std=08", "-Werror", "dut.vhd", "bench.vhd"]
    printed = run(tmp_path, analyse, ["ghdl", "-r", "--std=08", "bench"])
    assert [int(word, 16) for word in printed] == [output for _, _, output in rows]
