"""Hides what Windows lacks. Called from `sitecustomize`, it does so in every process of a command."""

import os
import signal
import subprocess
import sys

MODULES = ("fcntl", "resource", "pwd", "grp", "termios", "tty", "pty", "syslog", "readline")
FUNCTIONS = """fork forkpty register_at_fork geteuid getuid getegid getgid chown fchown mkfifo killpg setsid
    getpgid sched_getaffinity getloadavg statvfs pread pwrite wait wait3 wait4 nice""".split()  # noqa: SIM905
SIGNALS = """SIGHUP SIGPIPE SIGKILL SIGALRM SIGQUIT SIGCHLD SIGUSR1 SIGUSR2 SIGSTOP setitimer alarm pause
    pthread_kill pthread_sigmask""".split()  # noqa: SIM905


def hide():
    import filelock  # noqa: F401  (it has a lock for Windows; here it keeps the one that works)

    kill = signal.SIGKILL
    subprocess.Popen.kill = lambda process: process.send_signal(kill)
    sys.modules.update(dict.fromkeys(MODULES))
    for module, names in ((os, FUNCTIONS), (signal, SIGNALS)):
        for name in names:
            vars(module).pop(name, None)
