import sys
from pathlib import Path

from sunform.viz.render.child_process import serve

serve(sys.argv[1], Path(sys.argv[2]))
