-- Sends one packet of twelve equal samples through a half-band decimator, and prints what comes out.
library ieee;
use ieee.std_logic_1164.all;
use ieee.numeric_std.all;
use std.textio.all;

entity bench is
end entity;

architecture simulation of bench is
  constant packet_length : positive := 12;

  signal clk, rst_n : std_logic := '0';
  signal in_valid, in_last : std_logic := '0';
  signal in_ready, out_valid, out_last : std_logic;
  signal out_data : std_logic_vector(15 downto 0);
begin
  clk <= not clk after 5 ns;

  decimator : entity work.decimator
    port map (
      clk           => clk,
      rst_n         => rst_n,
      s_axis_tdata  => std_logic_vector(to_signed(-3200, 16)),
      s_axis_tvalid => in_valid,
      s_axis_tready => in_ready,
      s_axis_tlast  => in_last,
      m_axis_tdata  => out_data,
      m_axis_tvalid => out_valid,
      m_axis_tready => '1',
      m_axis_tlast  => out_last
    );

  source : process begin
    wait until rising_edge(clk);
    rst_n <= '1';
    for sample in 1 to packet_length loop
      in_valid <= '1';
      in_last <= '1' when sample = packet_length else '0';
      wait until rising_edge(clk) and in_ready = '1';
    end loop;
    in_valid <= '0';
    wait for 1 us;
    report "The packet never ended." severity failure;
  end process;

  sink : process begin
    wait until rising_edge(clk) and out_valid = '1';
    write(output, "y = " & to_string(to_integer(signed(out_data))) & LF);
    if out_last then
      write(output, "End of the packet" & LF);
      std.env.finish;
    end if;
  end process;
end architecture;
