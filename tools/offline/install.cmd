@echo off
rem Installs labctl with no network. Usage: install.cmd [FOLDER]
rem Each exit code is tested on a line of its own, which Wine's cmd can follow as well.
py -$PYTHON -c "" >nul 2>nul
if %errorlevel% equ 0 goto launcher
python -c "" >nul 2>nul
if %errorlevel% equ 0 goto plain
echo Install 64-bit Python $PYTHON first, with the full installer from python.org.
goto failed

:launcher
py -$PYTHON "%~dp0install.py" %*
goto ended

:plain
python "%~dp0install.py" %*

:ended
if %errorlevel% equ 0 exit /b 0

:failed
rem After a double click, the window would close before the message could be read.
timeout /t 60 2>nul
exit /b 1
