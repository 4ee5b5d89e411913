import gc
import signal

# A job started in the background ignores Ctrl-C, and so would the commands that tests interrupt.
signal.signal(signal.SIGINT, signal.default_int_handler)
# Models are many small objects, and the usual frequent collections slow the tests down.
gc.set_threshold(50_000, 20, 100)
