// Web Bluetooth with one WitMotion in reach, which plays `board.counts` at 100 Hz while `board.inRange`.

const SET_UP_COMMANDS = 4;
const board = (window.board = { counts: [[0, 0, 2048]], inRange: true, written: [], began_ms: 0, connected: () => gatt.connected });
const characteristic = Object.assign(new EventTarget(), {
  startNotifications: async () => {},
  writeValueWithoutResponse: async (bytes) => {
    if (board.written.push(bytes.toHex()) === SET_UP_COMMANDS) board.set_up_ms = performance.now();
  },
});
const gatt = {
  connected: false,
  async connect() {
    if (!board.inRange) throw new DOMException("Connection attempt failed.", "NetworkError");
    gatt.connected = true;
    return gatt;
  },
  disconnect: () => (gatt.connected = false),
  getPrimaryService: async () => ({ getCharacteristic: async () => characteristic }),
};
let sent = 0;

function stream() {
  for (; sent < (performance.now() - board.began_ms) / 10; sent++) {
    if (!gatt.connected || !board.inRange) continue;
    const frame = new Int16Array(10);
    frame.set([0x6155, ...board.counts[sent % board.counts.length]]);
    characteristic.value = new DataView(frame.buffer);
    characteristic.dispatchEvent(new Event("characteristicvaluechanged"));
  }
}

Object.defineProperty(navigator, "bluetooth", {
  value: {
    async requestDevice() {
      board.began_ms = performance.now();
      setInterval(stream, 30);
      return { name: "WT901BLE68", gatt };
    },
  },
});
