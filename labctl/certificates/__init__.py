"""Calibration certificates, as PDF/A and DCC, made from a stored session of any procedure."""

from labctl.certificates.checking import Verdict, verify_file
from labctl.certificates.files import Files
from labctl.certificates.issuing import draft, issue
from labctl.certificates.particulars import Particulars, Tolerance
from labctl.certificates.store import Issued, fetch, issued

__all__ = [
    "Files",
    "Issued",
    "Particulars",
    "Tolerance",
    "Verdict",
    "draft",
    "fetch",
    "issue",
    "issued",
    "verify_file",
]
