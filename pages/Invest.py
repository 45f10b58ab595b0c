from subpair_app.web import shell
from subpair_app.web.views import invest

shell.show("Invest", invest.view)
