@echo off
rem Opens a prompt in the work folder, at which the commands rambayes and python are the bundle's.
setlocal
title rambayes
set "PATH=%~dp0;%~dp0python;%PATH%"
if not exist "%USERPROFILE%\rambayes-work" mkdir "%USERPROFILE%\rambayes-work"
cd /d "%USERPROFILE%\rambayes-work"
cmd /k rambayes --help
