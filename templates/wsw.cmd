@echo off
rem Runs the copy of ws that lies beside this script. It needs Node 20.19 or later, and nothing else.
node "%~dp0.wsw\code\start.cjs" %*
if %ERRORLEVEL% equ 9009 echo hint: install Node 20.19 or later 1>&2
exit /b %ERRORLEVEL%
