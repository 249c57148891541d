// Heat conduction in 3-D on octree nodes
// Zamolo and Nobile, "Numerical analysis of heat conduction problems on 3D general-shaped domains by means of a RBF
// Collocation Meshless Method", 2017. The paper gives plots only. Errors are rms, weighted by volume, as a share of the
// range, and orders are in N^(-1/3). A is an octant of a shell, and B a hemisphere less a cylinder. The shape factor is
// 5 for A. For B, where the paper finds smaller ones better, it is 1.5: with 5 the kernel's bias saturates on the
// coarse nodes, and the order is only 0.9.
#load "../build.fsx"
#load "../rbfgen.fsx"

open System
open RbfGen
open RbfGen.Notation

let origin = [| 0.0; 0.0; 0.0 |]

/// A body has a part of its boundary named "flux". Its spacing is that for s_max = 1.
type Body = { Shape: Domain; Exact: ExactSolution; ShapeFactor: float; Spacing: Point -> float }

let shell =
    let hollow = Domain.Ball(origin, 1.0) - Domain.Ball(origin, 0.25)

    { Shape = hollow.Named "rest" * Domain.Box(origin, [| 1.1; 1.1; 1.1 |]).Named "flux"
      Exact = Exact.solution <@ fun p -> 1.0 / sqrt (p.X * p.X + p.Y * p.Y + p.Z * p.Z) @>
      ShapeFactor = 5.0
      Spacing = fun p -> max 0.0625 (p.X * p.X + p.Y * p.Y + p.Z * p.Z) }

[<ReflectedDefinition>]
let warmth (rho: float) (z: float) : float = exp (1.5 * (z / sqrt 0.75 - 1.0) - 2.0 * (rho - 0.5))

let ring =
    let hemisphere =
        Domain.Ball(origin, 1.0).Named "flux" * Domain.Box([| -1.1; -1.1; 0.0 |], [| 1.1; 1.1; 1.1 |])

    let bore = Domain.Cylinder([| 0.0; 0.0; -0.1 |], [| 0.0; 0.0; 1.1 |], 0.5)

    let spacing (p: Point) =
        let rho = sqrt (p.X * p.X + p.Y * p.Y)
        exp -2.5 / warmth (Math.Clamp(rho, 0.5, 1.0)) (Math.Clamp(p.Z, 0.0, 0.87))

    { Shape = (hemisphere - bore).Named "rest"
      Exact = Exact.solution <@ fun p -> warmth (sqrt (p.X * p.X + p.Y * p.Y)) p.Z @>
      ShapeFactor = 1.5
      Spacing = spacing }

/// The paper's octree cells lie between s / 2 and s, so its nodes are about 0.7 s apart.
let fill (body: Body) (largest: float) : NodeSet =
    body.Shape.Fill((fun p -> 0.7 * largest * body.Spacing p), NodeOptions(Generator = NodeGenerator.Octree))

let papersMethod (body: Body) (largest: float) : Method =
    let options = StencilOptions(Boundary = StencilBoundary.Embedded, RelativeShape = true)
    Method.RbfFd(1, Multiquadric(body.ShapeFactor * largest), 14, options)

/// The error with this operator on the part named "flux".
let error (body: Body) (nodes: NodeSet) (op: Op) (method: Method) : float =
    let problem =
        Problem(nodes).Interior(lap).Boundary("rest", value).Boundary("flux", op).Manufactured body.Exact

    let found = problem.Solve(method).AtNodes()
    let wanted = body.Exact.Evaluate nodes.Points
    let volumes = [| for s in nodes.Spacings -> pown s 3 |]
    let squares = Array.map3 (fun a b volume -> volume * pown (a - b) 2) wanted found volumes
    sqrt (Array.sum squares / Array.sum volumes) / (Array.max wanted - Array.min wanted)

/// A body is solved on three sizes of cell, with values and with fluxes. Limits are for the middle size.
let study
    (dirichlet: string, neumann: string)
    (body: Body)
    (sizes: float list)
    (valueLimit: float, fluxLimit: float)
    (order: float, published: float)
    : Finding list =
    let runs =
        [ for size in sizes ->
              let nodes = fill body size

              {| Nodes = nodes
                 InValues = error body nodes value (papersMethod body size)
                 InFlux = error body nodes dn (papersMethod body size) |} ]

    let middle = runs[1]
    let foundOrder = Plot.order [ for run in runs -> float run.Nodes.Count ** (-1.0 / 3.0), run.InValues ]
    let byDefault = error body middle.Nodes dn (Method.RbfFd 4)

    [ Report.below $"{dirichlet}, {middle.Nodes.Count} nodes" None valueLimit middle.InValues
      Report.below $"{neumann}, {middle.Nodes.Count} nodes" None fluxLimit middle.InFlux
      Report.above $"{dirichlet}, order, with the shape factor {body.ShapeFactor}" (Some published) order foundOrder

      for run in [ runs[0]; runs[2] ] do
          Report.below $"{neumann}, {run.Nodes.Count} nodes" None (10.0 * fluxLimit) run.InFlux

      Report.below
          $"{neumann}, {middle.Nodes.Count} nodes, default RBF-FD of degree 4"
          None
          (middle.InFlux / 5.0)
          byDefault ]

Paper.conclude
    [ let coarse = fill ring 0.7
      Report.below $"B1, {coarse.Count} nodes" None 2e-3 (error ring coarse value (papersMethod ring 0.7))

      if Paper.full then
          yield! study ("A1", "A4") shell [ 0.21; 0.11; 0.065 ] (1e-4, 1e-3) (2.0, 2.5)
          yield! study ("B1", "B2") ring [ 0.32; 0.17; 0.106 ] (3e-4, 1e-3) (1.5, 2.0) ]
