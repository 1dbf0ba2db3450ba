@"%~dp0python\python.exe" -m rambayes %*
