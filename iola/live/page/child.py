from iola.host.child import give_way as give_way
from iola.host.child import start as start
