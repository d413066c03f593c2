// @ts-check
// The footfall network's forward pass: the twin of iola/detection/motion.py and recurrent.py.

/** @typedef {{shape: number[], values: Float32Array}} Tensor */
/** @typedef {Map<string, Tensor>} Weights By their names in torch. */
/** @typedef {(input: Float32Array) => Float32Array} Layer Its result lasts until its next call. */

/**
 * @param {Record<string, number[]>} shapes In the order in which `buffer` holds them.
 * @param {ArrayBuffer} buffer @returns {Weights}
 */
export function readWeights(shapes, buffer) {
  let at = 0;
  return new Map(Object.entries(shapes).map(([name, shape]) => {
    const values = new Float32Array(buffer, at, shape.reduce((a, b) => a * b));
    at += values.byteLength;
    return [name, { shape, values }];
  }));
}

/**
 * A function from frames, laid end to end, to their outputs. State carries on between calls.
 * @param {Weights} weights
 */
export function network(weights) {
  const { values: divisors } = tensor(weights, "divisors");
  const dense = (/** @type {string} */ name) => linear(weights, `${name}.weight`, `${name}.bias`);
  const layers = [dense("embed"), rectify];
  for (let depth = 0; weights.has(`memory.weight_ih_l${depth}`); depth++) layers.push(recurrent(weights, depth));
  layers.push(dense("mix"), rectify, dense("head"));
  const inputs = divisors.length, outputs = tensor(weights, "head.bias").values.length;
  const frame = new Float32Array(inputs);

  return (/** @type {Float32Array} */ frames) => {
    const count = frames.length / inputs, results = new Float32Array(count * outputs);
    for (let row = 0; row < count; row++) {
      for (let i = 0; i < inputs; i++) frame[i] = Math.asinh(frames[row * inputs + i] / divisors[i]);
      results.set(layers.reduce((values, layer) => layer(values), /** @type {Float32Array} */ (frame)), row * outputs);
    }
    return results;
  };
}

/** @param {Weights} weights @param {string} name */
function tensor(weights, name) {
  const found = weights.get(name);
  if (!found) throw new Error(`The model has no array ${name}.`);
  return found;
}

/** @param {Weights} weights @param {string} matrixName @param {string} biasName @returns {Layer} */
function linear(weights, matrixName, biasName) {
  const { shape: [rows, columns], values } = tensor(weights, matrixName);
  // Four rows are summed side by side, which takes half the time.
  const padded = 4 * Math.ceil(rows / 4);
  const matrix = new Float32Array(padded * columns), bias = new Float32Array(padded), sums = new Float32Array(padded);
  values.forEach((value, i) => {
    const row = Math.floor(i / columns);
    matrix[(row - (row % 4)) * columns + 4 * (i % columns) + (row % 4)] = value;
  });
  bias.set(tensor(weights, biasName).values);
  const output = sums.subarray(0, rows);
  return (input) => {
    multiply(matrix, bias, input, sums);
    return output;
  };
}

/** @param {Float32Array} matrix @param {Float32Array} bias @param {Float32Array} input @param {Float32Array} sums */
function multiply(matrix, bias, input, sums) {
  const rows = sums.length, columns = input.length;
  for (let row = 0, at = 0; row < rows; row += 4) {
    let a = bias[row], b = bias[row + 1], c = bias[row + 2], d = bias[row + 3];
    for (let column = 0; column < columns; column++, at += 4) {
      const value = input[column];
      a += matrix[at] * value;
      b += matrix[at + 1] * value;
      c += matrix[at + 2] * value;
      d += matrix[at + 3] * value;
    }
    sums[row] = a;
    sums[row + 1] = b;
    sums[row + 2] = c;
    sums[row + 3] = d;
  }
}

/** @type {Layer} */
function rectify(values) {
  for (let i = 0; i < values.length; i++) values[i] = Math.max(values[i], 0);
  return values;
}

const sigmoid = (/** @type {number} */ value) => 1 / (1 + Math.exp(-value));

/** One layer of torch's LSTM or GRU. @param {Weights} weights @param {number} depth @returns {Layer} */
function recurrent(weights, depth) {
  const [drive, recall] = ["ih", "hh"].map((way) =>
    linear(weights, `memory.weight_${way}_l${depth}`, `memory.bias_${way}_l${depth}`));
  const [rows, size] = tensor(weights, `memory.weight_hh_l${depth}`).shape;
  const hidden = new Float32Array(size), memory = new Float32Array(size);
  return (input) => {
    const now = drive(input), past = recall(hidden);
    for (let i = 0; i < size; i++) {
      const second = i + size, third = second + size, fourth = third + size;
      const admit = sigmoid(now[i] + past[i]), keep = sigmoid(now[second] + past[second]);
      if (rows === 4 * size) {
        memory[i] = keep * memory[i] + admit * Math.tanh(now[third] + past[third]);
        hidden[i] = sigmoid(now[fourth] + past[fourth]) * Math.tanh(memory[i]);
      } else {
        hidden[i] = keep * hidden[i] + (1 - keep) * Math.tanh(now[third] + admit * past[third]);
      }
    }
    return hidden;
  };
}
