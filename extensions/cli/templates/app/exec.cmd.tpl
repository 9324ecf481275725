@rem The "start" and "example" scripts begin with exec, so that no shell stands between npm and the signals that it
@rem passes on. cmd.exe has no exec, and finds this file instead.
@%*
