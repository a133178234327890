
-- Models of the Xilinx primitives that the core uses, so that it simulates with no vendor library.
library ieee;
use ieee.std_logic_1164.all;

entity LUT6_2 is
  generic (INIT : bit_vector(63 downto 0));
  port (I0, I1, I2, I3, I4, I5 : in std_ulogic; O5, O6 : out std_ulogic);
end entity;

architecture model of LUT6_2 is
  function look_up(address : std_ulogic_vector) return std_ulogic is
    variable row : natural := 0;
  begin
    for place in address'range loop
      row := 2 * row + boolean'pos(address(place) = '1');
    end loop;
    return to_stdulogic(INIT(row));
  end function;
begin
  O5 <= look_up((I4, I3, I2, I1, I0));
  O6 <= look_up((I5, I4, I3, I2, I1, I0));
end architecture;

library ieee;
use ieee.std_logic_1164.all;

entity CARRY4 is
  port (
    CI, CYINIT : in  std_ulogic;
    DI, S      : in  std_logic_vector(3 downto 0);
    O, CO      : out std_logic_vector(3 downto 0)
  );
end entity;

architecture model of CARRY4 is
begin
  process (CI, CYINIT, DI, S)
    variable carry : std_ulogic;
  begin
    carry := CI or CYINIT;
    for place in 0 to 3 loop
      O(place) <= S(place) xor carry;
      if S(place) /= '1' then carry := DI(place); end if;
      CO(place) <= carry;
    end loop;
  end process;
end architecture;
