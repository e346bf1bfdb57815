#pragma once

namespace correq {

/// The bytes per second at which that many threads run `a[i] += s * b[i]` over two 256 MB arrays of floats,
/// at 12 bytes an element. Seconds times this rate compare across machines. Measured once in each process.
double stream_rate(int threads);

}  // namespace correq
