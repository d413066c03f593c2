from iola.host.keyboard import keyboard as keyboard
