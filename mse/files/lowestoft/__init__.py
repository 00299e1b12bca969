"""Reads the input files of an ICES assessment, in the Lowestoft layout or in SAM's."""

from mse.files.lowestoft.dataset import read_lowestoft, read_stock

__all__ = ["read_lowestoft", "read_stock"]
