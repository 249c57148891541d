// Explicit local collocation for diffusion
// Sarler and Vertnik, "Meshfree Explicit Local Radial Basis Function Collocation Method for Diffusion Problems", 2006.
// Case 1 is the NAFEMS T4 benchmark, marched to a steady state; its largest error is beside the corner where the data
// jumps.
#load "../build.fsx"
#load "../rbfgen.fsx"

open System
open RbfGen
open RbfGen.Notation

/// A grid without its corners, whose inner nodes move at random by up to a share of the step.
let nodes (width: float) (across: int) (up: int) (jitter: float) : NodeSet =
    let random = Random 1
    let step = 1.0 / float (up - 1)

    let shaken (k: int) = step * (float k + jitter * (2.0 * random.NextDouble() - 1.0))

    let points =
        [ for j in 0 .. up - 1 do
              for i in 0 .. across - 1 do
                  let onSide = i = 0 || i = across - 1
                  let onEnd = j = 0 || j = up - 1

                  match onSide, onEnd with
                  | true, true -> ()
                  | false, false -> shaken i, shaken j
                  | _ -> step * float i, step * float j ]

    NodeSet.From(Domain.Box([| 0.0; 0.0 |], [| width; 1.0 |]), Points.ofPairs points)

let method (size: int) (c: float) : Method =
    Method.RbfFd(
        -1,
        Multiquadric(1.0 / c),
        size,
        StencilOptions(Boundary = StencilBoundary.Recovered, RelativeShape = true)
    )

/// The film coefficient over the conductivity.
let biot = 750.0 / 52.0

/// The first 400 roots of b tan(0.6 b) = biot, one on each branch of the tangent.
let roots =
    let mismatch (b: float) = b * sin (0.6 * b) - biot * cos (0.6 * b)

    [| for n in 0.0 .. 399.0 ->
           MathNet.Numerics.RootFinding.Brent.FindRoot(mismatch, n * Math.PI / 0.6, (n + 0.5) * Math.PI / 0.6, 1e-12) |]

/// The steady solution of case 1, by separation of variables.
let series (p: Point) : float =
    let profile (b: float) (y: float) = (b + biot) * exp (-b * y) + (b - biot) * exp (b * (y - 2.0))

    let term (b: float) =
        let norm = cos (0.6 * b) * (0.6 * (b * b + biot * biot) + biot) * profile b 0.0
        200.0 * biot * cos (b * p.X) * profile b p.Y / norm

    if p.Y = 0.0 then 100.0 else Array.sumBy term roots

/// The mean and the largest error, and T(0.6, 0.2).
let benchmark (nodes: NodeSet) (method: Method) (step: float) : float * float * float =
    let u =
        Problem(nodes)
            .Interior(7850.0 * 460.0 * dt - 52.0 * lap)
            .Boundary("ymin", value, 100.0)
            .Boundary("xmin", dn)
            .Boundary([ "xmax"; "ymax" ], dn + biot * value)
            .Evolve(method, 1e6, Stepper.Theta(step, 0.0), options = SolveOptions(SteadyChange = 1e-6))
            .Final

    let errors = Array.map2 (fun a b -> abs (a - b)) (u.AtNodes()) (nodes.Points.Map series)
    Array.average errors, Array.max errors, u.At(0.6, 0.2)

/// Case 2 is a square that cools from 1. The result is the largest error at each time.
let cooling (step: float) (times: float list) : float list =
    let square = nodes 1.0 41 41 0.0

    let profile (x: float) (t: float) =
        List.sum
            [ for n in 0..99 ->
                  let k = (float n + 0.5) * Math.PI
                  2.0 * pown -1.0 n / k * exp (-k * k * t) * cos (k * x) ]

    let problem =
        Problem(square)
            .Interior(dt - lap)
            .Boundary([ "xmax"; "ymax" ], value)
            .Boundary([ "xmin"; "ymin" ], dn)
            .Initial(fun _ -> 1.0)

    [ for u in Seq.tail (problem.Evolve(method 5 32.0, times, Stepper.Theta(step, 0.0))) ->
          Errors.largest (square.Points.Map(fun p -> profile p.X u.Time * profile p.Y u.Time)) (u.AtNodes()) ]

let isRefused () : float =
    try
        cooling 1e-3 [ 0.01 ] |> ignore
        0.0
    with :? SolveException as failure when failure.Message.Contains "stability limit" ->
        1.0

Paper.conclude
    [ let times, published =
          List.unzip (
              List.truncate
                  (if Paper.full then 4 else 2)
                  [ 0.001, 2.298e-2; 0.01, 2.418e-3; 0.1, 3.200e-4; 1.0, 2.332e-5 ]
          )

      for time, wanted, error in List.zip3 times published (cooling 1e-4 times) do
          Report.near $"case 2, largest error at t = {time}" wanted 0.01 error

      Report.above "case 2 with dt = 0.001 is refused as unstable (1 for yes)" None 1.0 (isRefused ())

      if Paper.full then
          for across, up, c, largest, probe in
              [ 13, 21, 16.0, 3.0920, 18.3613; 31, 51, 32.0, 2.4996, 18.2855; 61, 101, 32.0, 1.6903, 18.2594 ] do
              let _, error, found = benchmark (nodes 0.6 across up 0.0) (method 5 c) 1.0
              Report.near $"case 1, {across} x {up}, 5 nodes, largest error" largest 1e-3 error
              Report.near $"case 1, {across} x {up}, 5 nodes, T(0.6, 0.2)" probe (0.002 / probe) found

          let _, _, found = benchmark (nodes 0.6 61 101 0.0) (method 9 8.0) 1.0
          Report.between "case 1, 61 x 101, 9 nodes, T(0.6, 0.2)" (Some 18.2512) (18.2438, 18.2638) found
          let mean, _, _ = benchmark (nodes 0.6 61 101 0.25) (method 9 5.0) 0.5
          Report.between "case 1, jittered, 9 nodes, mean error" (Some 0.5637) (0.5, 0.65) mean ]
