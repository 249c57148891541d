// These macros make one source valid as OpenCL C and as CUDA C. Before them the host defines:
//   SCALAR  float or double
//   WIDTH   the number of lanes in a `real`, which is 1 on a GPU
//   ROWS    the number of reals of targets that one work item takes
//   GROUP   the number of work items in a group

#ifdef __CUDACC__
#define KERNEL extern "C" __global__ __launch_bounds__(GROUP)
#define FUNCTION static __device__ __forceinline__
#define GLOBAL
#define SHARED __shared__ __align__(16)
#define BARRIER() __syncthreads()
#define ITEM ((int)threadIdx.x)
#define BAND ((int)blockIdx.x)
#define SLICE ((int)blockIdx.y)
#define SLICES ((int)gridDim.y)
#else
#ifdef cl_khr_fp64
#pragma OPENCL EXTENSION cl_khr_fp64 : enable
#endif
#define KERNEL __kernel __attribute__((reqd_work_group_size(GROUP, 1, 1)))
#define FUNCTION static inline __attribute__((always_inline))
#define GLOBAL __global
#define SHARED __local __attribute__((aligned(16)))
#define BARRIER() barrier(CLK_LOCAL_MEM_FENCE)
#define ITEM ((int)get_local_id(0))
#define BAND ((int)get_group_id(0))
#define SLICE ((int)get_group_id(1))
#define SLICES ((int)get_num_groups(1))
#endif

typedef SCALAR scalar;

#if WIDTH == 1
typedef scalar real;
#define LOAD(place) (*(place))
#define STORE(place, x) (*(place) = (x))
#define ANY(test) (test)
#define ALL(test) (test)
#else
#define PASTE(a, b) a##b
#define WIDE(name, width) PASTE(name, width)
typedef WIDE(SCALAR, WIDTH) real;
#define LOAD(place) WIDE(vload, WIDTH)(0, place)
#define STORE(place, x) WIDE(vstore, WIDTH)(x, 0, place)
#define ANY(test) any(test)
#define ALL(test) all(test)
#endif

#define REAL(x) ((real)(x))
#define FOR(i, count) _Pragma("unroll") for (int i = 0; i < (count); i++)

// This is the first target in one of a work item's rows. Neighbouring items take neighbouring targets.
#define PLACE(row) (((BAND * ROWS + (row)) * GROUP + ITEM) * WIDTH)
