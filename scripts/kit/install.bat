@echo off
py -@PYTHON@ -c "" 2>nul
if errorlevel 1 (python "%~dp0install.py") else (py -@PYTHON@ "%~dp0install.py")
pause
