-- y = a +- b +- c, with one LUT for each bit. A LUT's O5 is the majority of the three inputs. Its O6
-- is their parity with the O5 of the bit below, and the carry chain adds up the two.
library ieee;
use ieee.std_logic_1164.all;
use ieee.numeric_std.all;

entity @ADDER@ is
  generic (WIDTH : positive; SUBTRACT_B, SUBTRACT_C : bit);
  port (a, b, c : in unsigned(WIDTH - 1 downto 0); y : out unsigned(WIDTH - 1 downto 0));
end entity;

architecture primitives of @ADDER@ is
  component LUT6_2 is
    generic (INIT : bit_vector(63 downto 0));
    port (I0, I1, I2, I3, I4, I5 : in std_ulogic; O5, O6 : out std_ulogic);
  end component;
  component CARRY4 is
    port (
      CI, CYINIT : in  std_ulogic;
      DI, S      : in  std_logic_vector(3 downto 0);
      O, CO      : out std_logic_vector(3 downto 0)
    );
  end component;

  -- The truth tables of the LUT's inputs. Subtracting is inverting, and adding 1 at the lowest bit.
  subtype truth_table is bit_vector(31 downto 0);
  constant OF_A : truth_table := x"aaaaaaaa";
  constant OF_B : truth_table := x"cccccccc" xor truth_table'(others => SUBTRACT_B);
  constant OF_C : truth_table := x"f0f0f0f0" xor truth_table'(others => SUBTRACT_C);
  constant OF_BELOW : truth_table := x"ff00ff00";
  constant BOTH_OUTPUTS : bit_vector(63 downto 0) :=
    (OF_A xor OF_B xor OF_C xor OF_BELOW) & ((OF_A and OF_B) or (OF_A and OF_C) or (OF_B and OF_C));

  constant SLICES : positive := (WIDTH + 3) / 4;
  constant CARRY_IN : std_logic_vector(0 to SLICES - 1) :=
    to_stdlogicvector(SUBTRACT_C & bit_vector'(1 to SLICES - 1 => '0'));
  signal majority, carry : std_logic_vector(4 * SLICES downto 0) := (others => '0');
  signal parity, total : std_logic_vector(4 * SLICES - 1 downto 0) := (others => '0');
begin
  majority(0) <= to_stdulogic(SUBTRACT_B);
  carry(0) <= '0';
  y <= unsigned(total(WIDTH - 1 downto 0));

  each_bit : for i in 0 to WIDTH - 1 generate
    lut : LUT6_2 generic map (INIT => BOTH_OUTPUTS) port map (
      I0 => a(i), I1 => b(i), I2 => c(i), I3 => majority(i), I4 => '0', I5 => '1',
      O5 => majority(i + 1), O6 => parity(i)
    );
  end generate;
  each_slice : for i in 0 to SLICES - 1 generate
    chain : CARRY4 port map (
      CI => carry(4 * i), CYINIT => CARRY_IN(i),
      DI => majority(4 * i + 3 downto 4 * i), S => parity(4 * i + 3 downto 4 * i),
      O => total(4 * i + 3 downto 4 * i), CO => carry(4 * i + 4 downto 4 * i + 1)
    );
  end generate;
end architecture;
