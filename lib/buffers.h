// Working memory and floating-point mode for the SIMD kernels.
#pragma once

#include <hwy/aligned_allocator.h>

#include <algorithm>
#include <memory>
#include <new>

#if defined(__linux__)
#include <sys/mman.h>
#endif
#if defined(__x86_64__)
#include <xmmintrin.h>
#endif

namespace gr::wiretap {

template <typename T>
using Buffer = hwy::AlignedFreeUniquePtr<T[]>;

// Large pages spare a kernel that works through megabytes most page faults and address lookups.
inline void prefer_large_pages([[maybe_unused]] void* memory, [[maybe_unused]] size_t bytes) {
#if defined(__linux__)
    constexpr size_t kLargePage = 2 << 20;
    if (std::align(kLargePage, kLargePage, memory, bytes)) {
        madvise(memory, bytes - bytes % kLargePage, MADV_HUGEPAGE);
    }
#endif
}

template <typename T>
Buffer<T> allocate(size_t count) {
    auto buffer = hwy::AllocateAligned<T>(std::max<size_t>(count, 1));
    if (!buffer) throw std::bad_alloc();
    prefer_large_pages(buffer.get(), count * sizeof(T));
    return buffer;
}

template <typename T>
Buffer<T> zeros(size_t count) {
    auto buffer = allocate<T>(count);
    std::fill_n(buffer.get(), count, T{});
    return buffer;
}

// Flushes subnormal floats to zero in this thread while alive. Many x86 cores slow down on them.
class FlushSubnormals {
#if defined(__x86_64__)
public:
    FlushSubnormals() { _mm_setcsr(saved_ | 0x8040); }
    ~FlushSubnormals() { _mm_setcsr(saved_); }

private:
    unsigned saved_ = _mm_getcsr();
#endif
};

}  // namespace gr::wiretap
