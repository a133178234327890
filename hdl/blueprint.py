from typing import Any

Blueprint = Any
