// One kernel twice: quoted here, and declared in a C# project.
open RbfGen

let cauchy (eps: float) : IKernel =
    Kernel.radial <@ fun r -> 1.0 / (1.0 + (eps * r) ** 2.0) @>

let points, targets = Points.halton 2 200, Points.halton 2 300

let fitted (kernel: IKernel) : float[] =
    points
    |> Points.map (fun p -> sin (4.0 * p.X) * p.Y)
    |> Rbf.fit kernel points
    |> Rbf.evaluate targets

let difference: float =
    Errors.largest (fitted (Kernels.Cauchy 4.0)) (fitted (cauchy 4.0))

printfn "the two fits differ by %.1e" difference
exit (if difference < 1e-9 then 0 else 1)
