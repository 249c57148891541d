// Bound states of the Schroedinger equation
// Montegranario and others, "Solving Schroedinger equation by meshless methods", 2016. Each figure is the largest
// relative error over the lowest levels, double ones included, on about 500 nodes. The paper does not give its shape
// parameters.
#load "../build.fsx"
#load "../rbfgen.fsx"

open System
open RbfGen
open RbfGen.Notation

/// The lowest states of -Lap u + V u = E u, and the largest relative error of their energies.
let levels (nodes: NodeSet) (potential: Point -> float) (kernel: IKernel) (exact: float list) : Spectrum * float =
    let spectrum =
        Problem(nodes)
            .Interior(by potential - lap)
            .Boundary(nodes.Names, value)
            .Modes(Method.Kansa(kernel, -1), exact.Length)

    spectrum, Array.max (Errors.shares exact spectrum.Eigenvalues)

let interval (half: float) = NodeSet.From(Points.grid [ (-half, half, 500) ])

let oscillator () = levels (interval 10.0) (fun p -> p.X * p.X) (InverseMultiquadric(1.0 / 0.2)) [ 1.0..2.0..19.0 ]

/// The potential is averaged over each node's cell. The levels come from the matching conditions.
let doubleWell () =
    let step = 10.0 / 499.0
    let beyond (edge: float) (p: Point) = Math.Clamp(0.5 + (abs p.X - edge) / step, 0.0, 1.0)

    levels
        (interval 5.0)
        (fun p -> 20.0 * (1.0 - beyond 0.3 p) + 40.0 * beyond 2.3 p)
        (Multiquadric(1.0 / (3.0 * step)))
        [ 1.68366487
          1.77898191
          6.61351105
          7.07264178
          14.35705874
          15.73430265
          24.13144991
          27.4258582 ]

let triangle () =
    let shape = Domain.Polygon(array2D [ [ 0.0; 0.0 ]; [ 4.0; 0.0 ]; [ 0.0; 4.0 ] ])

    let points =
        Points.ofPairs
            [ for i in 0..30 do
                  for j in 0 .. 30 - i -> float i / 7.5, float j / 7.5 ]

    let exact =
        List.sort
            [ for m in 2..8 do
                  for n in 1 .. m - 1 -> Math.PI * Math.PI * float (m * m + n * n) / 16.0 ]

    levels (NodeSet.From(shape, points)) (fun _ -> 0.0) (InverseMultiquadric 1.0) exact[..8]

/// The zeros of Bessel functions are those of Abramowitz and Stegun, table 9.5.
let disc () =
    let rings =
        [ for k in 1..12 do
              for i in 1 .. 6 * k ->
                  let t = Math.Tau * float i / float (6 * k)
                  float k / 6.0 * cos t, float k / 6.0 * sin t ]

    let zeros =
        [ 2.40482556
          3.83170597
          3.83170597
          5.13562230
          5.13562230
          5.52007811
          6.38016190
          6.38016190
          7.01558667
          7.01558667 ]

    let nodes = NodeSet.From(Domain.Ball([| 0.0; 0.0 |], 2.0), Points.ofPairs ((0.0, 0.0) :: rings))
    levels nodes (fun _ -> 0.0) (InverseMultiquadric(1.0 / 1.5)) [ for zero in zeros -> zero * zero / 4.0 ]

let density = Op.Product(value, value)

Paper.conclude
    [ Report.below "harmonic oscillator, 10 levels" (Some 5.9e-4) 1e-8 (snd (oscillator ()))

      if Paper.full then
          Report.below "double well, 8 levels" (Some 8.2e-3) 5e-4 (snd (doubleWell ()))

          for name, published, (spectrum, error) in [ "triangle", 2.6e-4, triangle (); "disc", 5.7e-4, disc () ] do
              Report.below $"{name}, {spectrum.Count} levels" (Some published) published error

              Report.between
                  $"{name}, integral of the first density"
                  None
                  (0.9999, 1.0001)
                  (spectrum[0].Shape.Integrate density)

              Paper.show
                  $"017-{name}"
                  [ for mode in Seq.take 8 spectrum ->
                        FieldPlot.apply density mode.Shape |> Plot.title $"E = {Report.number mode.Eigenvalue}" ] ]
