"""The one way to write a file or a folder for the user: whole, or not at all."""

from dieter_dsl.files.names import is_device_name
from dieter_dsl.files.writing import is_in_use, replacing, write_text, writing_to

__all__ = ["is_device_name", "is_in_use", "replacing", "write_text", "writing_to"]
