// Heat conduction in 3-D on octree nodes
// Zamolo and Nobile, "Numerical analysis of heat conduction problems on 3D general-shaped domains by means of a RBF Collocation
// Meshless Method", 2017. The paper gives plots only. Errors are rms, weighted by volume, as a share of the range, and orders
// are in N^(-1/3). A is an octant of a shell, and B a hemisphere less a cylinder. The shape factor is 5 for A. For B, where the
// paper finds smaller ones better, it is 1.5: with 5 the kernel's bias saturates on the coarse nodes, and the order is only 0.9.
#load "../build.fsx"
#load "../rbfgen.fsx"

open System
open RbfGen
open RbfGen.Notation

let origin = [| 0.0; 0.0; 0.0 |]

/// The shape, with its Neumann part named; the solution; the shape factor; the spacing for s_max = 1.
let shell =
    (Domain.Ball(origin, 1.0) - Domain.Ball(origin, 0.25)).Named "rest" * Domain.Box(origin, [| 1.1; 1.1; 1.1 |]).Named "flux",
    Exact.solution <@ fun p -> 1.0 / sqrt (p.X * p.X + p.Y * p.Y + p.Z * p.Z) @>,
    5.0,
    fun (p: Point) -> max 0.0625 (p.X * p.X + p.Y * p.Y + p.Z * p.Z)

[<ReflectedDefinition>]
let warmth (rho: float) (z: float) : float = exp (1.5 * (z / sqrt 0.75 - 1.0) - 2.0 * (rho - 0.5))

let ring =
    (Domain.Ball(origin, 1.0).Named "flux" * Domain.Box([| -1.1; -1.1; 0.0 |], [| 1.1; 1.1; 1.1 |])
     - Domain.Cylinder([| 0.0; 0.0; -0.1 |], [| 0.0; 0.0; 1.1 |], 0.5))
        .Named
        "rest",
    Exact.solution <@ fun p -> warmth (sqrt (p.X * p.X + p.Y * p.Y)) p.Z @>,
    1.5,
    fun (p: Point) -> exp -2.5 / warmth (Math.Clamp(sqrt (p.X * p.X + p.Y * p.Y), 0.5, 1.0)) (Math.Clamp(p.Z, 0.0, 0.87))

/// The number of nodes, and the error for the operator on the Neumann part and a method.
let case (shape: Domain, exact: ExactSolution, factor: float, spacing: Point -> float) (largest: float) : float * (Op -> Method option -> float) =
    // The paper's octree cells lie between s / 2 and s, so its nodes are about 0.7 s apart.
    let nodes = shape.Fill((fun p -> 0.7 * largest * spacing p), NodeOptions(Generator = NodeGenerator.Octree))
    let published = Method.RbfFd(1, Multiquadric(factor * largest), 14, StencilOptions(Boundary = StencilBoundary.Embedded, RelativeShape = true))
    let wanted, volumes = exact.Evaluate nodes.Points, [| for s in nodes.Spacings -> pown s 3 |]

    float nodes.Count,
    fun op method ->
        let u = Problem(nodes).Interior(lap).Boundary("rest", value).Boundary("flux", op).Manufactured(exact).Solve(defaultArg method published)
        let squares = Array.map3 (fun a b volume -> volume * pown (a - b) 2) wanted (u.AtNodes()) volumes
        sqrt (Array.sum squares / Array.sum volumes) / (Array.max wanted - Array.min wanted)

Paper.conclude
    [ let count, error = case ring 0.7
      Report.below $"B1, {count} nodes" None 2e-2 (error value None)

      if Paper.full then
          for (dirichlet, neumann), body, sizes, (first, second, order, published) in
              [ ("A1", "A4"), shell, [ 0.21; 0.11; 0.065 ], (1e-4, 1e-3, 2.0, 2.5); ("B1", "B2"), ring, [ 0.32; 0.17; 0.106 ], (2e-3, 1e-2, 1.5, 2.0) ] do
              let runs = [ for size in sizes -> let count, error = case body size in count, error value None, error dn None, error ]
              let count, inValues, inFlux, error = runs[1]
              Report.below $"{dirichlet}, {count} nodes" None first inValues
              Report.below $"{neumann}, {count} nodes" None second inFlux
              Report.above $"{dirichlet}, order" (Some published) order (Plot.order [ for n, e, _, _ in runs -> n ** (-1.0 / 3.0), e ])

              for count, _, inFlux, _ in [ runs[0]; runs[2] ] do
                  Report.below $"{neumann}, {count} nodes" None (10.0 * second) inFlux

              Report.below $"{neumann}, {count} nodes, default RBF-FD of degree 4" None (inFlux / 5.0) (error dn (Some(Method.RbfFd 4))) ]
