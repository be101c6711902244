"""Does to a process what Windows does when its console closes. Arguments: its id, and the event.

Windows starts `CtrlRoutine` on a new thread in the process, and ends the process when that returns.
Windows' limit of about 5 s is left out, since a busy computer would make it a matter of luck.
"""

import ctypes
import sys
from _winapi import INFINITE, PROCESS_ALL_ACCESS, OpenProcess, WaitForSingleObject
from ctypes import wintypes

_STATUS_CONTROL_C_EXIT = 0xC000013A

kernel32 = ctypes.WinDLL("kernel32")
kernel32.CreateRemoteThread.restype = wintypes.HANDLE
process_id, event = map(int, sys.argv[1:])
process = wintypes.HANDLE(OpenProcess(PROCESS_ALL_ACCESS, False, process_id))
# A system library has the same address in every process.
routine = ctypes.WinDLL("kernelbase").CtrlRoutine
size, argument = ctypes.c_size_t(0), ctypes.c_void_p(event)
if not (thread := kernel32.CreateRemoteThread(process, None, size, routine, argument, 0, None)):
    raise ctypes.WinError()
WaitForSingleObject(thread, INFINITE)
kernel32.TerminateProcess(process, wintypes.UINT(_STATUS_CONTROL_C_EXIT))
WaitForSingleObject(process.value, INFINITE)
