from subpair_app import frame
from subpair_app.views import tune

frame.show("Tune", tune.view)
