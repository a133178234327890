"""The FPGA and ASIC families that `--target` can name, and the devices that `--device` can."""

from importlib import import_module

from po2synth.hdl.targets.family import Device, TargetFamily

# Each is a file in this folder that defines FAMILY. The first is the default.
_FILES = ("ice40", "ecp5", "xilinx", "gowin", "asic")

FAMILIES: dict[str, TargetFamily] = {
    name: import_module(f"po2synth.hdl.targets.{name}").FAMILY for name in _FILES
}
DEFAULT_TARGET = _FILES[0]
DEVICES: dict[str, Device] = {
    device.name: device for family in FAMILIES.values() for device in family.devices
}
TARGET_OF_DEVICE: dict[str, str] = {
    device.name: name for name, family in FAMILIES.items() for device in family.devices
}
