@echo off
rem Opens the app. Drop a folder on this file to work in that folder.
title rambayes
if not exist "%~dp0python\python.exe" goto still_zipped
"%~dp0python\python.exe" -m start_app %*
if not %errorlevel%==0 pause
exit /b

:still_zipped
echo Unpack the whole zip first: right-click it, and choose Extract All.
echo 먼저 zip 파일 전체를 푸십시오. 파일을 오른쪽 단추로 누르고 압축 풀기를 고르면 됩니다.
pause
exit /b 1
