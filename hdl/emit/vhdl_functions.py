"""The helper functions that an entity declares, for what VHDL-93 has no operator for.

Their names and those of their parameters are reserved in identifiers.py.
"""

_CHOOSE = """\
function choose(if_bit : std_logic; if_set, if_clear : {type}) return {type} is
begin
  if if_bit = '1' then return if_set; else return if_clear; end if;
end function;
"""
_ROW_OF = """\
-- While signals settle, an address may be unknown or past the last row.
function row_of(row_address : unsigned; row_count : natural) return natural is
begin
  -- pragma translate_off
  if is_x(std_logic_vector(row_address)) or to_integer(row_address) >= row_count then
    return 0;
  end if;
  -- pragma translate_on
  return to_integer(row_address);
end function;
"""
# numeric_std would warn of each unknown operand while signals settle.
_COMPARISON = """\
function {name}(left_word, right_word : {type}) return std_logic is
begin
  -- pragma translate_off
  if is_x(std_logic_vector(left_word)) or is_x(std_logic_vector(right_word)) then
    return 'X';
  end if;
  -- pragma translate_on
  if left_word {operator} right_word then return '1'; else return '0'; end if;
end function;
"""
_REDUCTION = """\
function {name}(reduced_word : {type}) return std_logic is
  variable reduced_bit : std_logic := '{neutral}';
begin
  for bit_index in reduced_word'range loop
    reduced_bit := reduced_bit {operator} reduced_word(bit_index);
  end loop;
  return reduced_bit;
end function;
"""
_FUNCTIONS: dict[str, tuple[str, dict[str, str]]] = {
    "choose": (_CHOOSE, {}),
    "row_of": (_ROW_OF, {}),
    "is_equal": (_COMPARISON, {"operator": "="}),
    "is_less": (_COMPARISON, {"operator": "<"}),
    "all_of": (_REDUCTION, {"operator": "and", "neutral": "1"}),
    "any_of": (_REDUCTION, {"operator": "or", "neutral": "0"}),
    "parity_of": (_REDUCTION, {"operator": "xor", "neutral": "0"}),
}


def definition(name: str, kind: str) -> list[str]:
    """The lines of the function `name`, for operands of the type `kind`."""
    template, fields = _FUNCTIONS[name]
    return template.format(name=name, type=kind, **fields).splitlines()
