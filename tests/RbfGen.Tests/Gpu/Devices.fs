/// Opens the OpenCL device that the tests share.
module RbfGen.Tests.Devices

open System
open Expecto
open RbfGen
open RbfGen.CompilerServices

/// The test is skipped where there is no device, unless one has been named, as CI does.
let hardware () =
    try
        Gpu.Choose(Hardware.All(), null, false)
    with :? InvalidRequestException when isNull (Environment.GetEnvironmentVariable "RBFGEN_OPENCL") ->
        skiptest "there is no OpenCL device"

let private opened single =
    lazy (new Gpu(hardware (), single, Nullable()))

let private inDouble, inSingle = opened false, opened true

let device (single: bool) : Gpu =
    (if single then inSingle else inDouble).Value

let on (device: Gpu) = SumOptions(Device = device)

/// Each operator's values at some targets, straight from the device, with nothing mended by the processor.
let raw (device: Gpu) (kernel: IKernel) (ops: Op[]) (targets: PointSet) : float[][] =
    let origin = PointSet.FromRows [ Array.zeroCreate targets.Dimension ]

    let pairs =
        KernelPairs(KernelCode.Of kernel, Functionals(targets, Op.Identity), origin)

    device.Plan(pairs, ops).Sum([| 1.0 |], 1, ProgressMonitor())
    |> Array.chunkBySize targets.Count
