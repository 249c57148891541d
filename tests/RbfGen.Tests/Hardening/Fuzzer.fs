/// Feeds damaged input to each parser. A fault is any exception but a clear refusal, or a hang.
module RbfGen.Tests.Fuzzer

open System
open System.IO
open System.Text
open System.Threading.Tasks
open RbfGen

/// From a random source and a scratch file, reads one damaged input.
type private Trial = Random -> string -> unit

let private patience = TimeSpan.FromSeconds 30.0
let private utf8 (text: string) = Encoding.UTF8.GetBytes text

let private numbers =
    [|
        "-"
        "."
        ","
        "e"
        "1e400"
        "1e-400"
        "NaN"
        "inf"
        "0"
        "-0"
        "99999999999999999999"
        " "
        "\t"
        "\n"
        "\r"
        "\000"
        "\uFEFF"
        "−"
    |]

let private ofFile
    (mutate: Random -> string[] -> byte[] -> byte[])
    (words: string list)
    (seeds: byte[][])
    (read: string -> unit)
    : Trial =
    let all = Array.append numbers (Array.ofList words)

    fun random path ->
        File.WriteAllBytes(path, mutate random all (Mutations.pick random seeds))
        read path

/// What a reader accepts must then work, or be refused as clearly as any bad argument.
let private using (work: unit -> 'T) =
    try
        work () |> ignore
    with refusal when InputException.IsRefusal refusal ->
        ()

let private formula () : Trial =
    let seeds =
        [|
            "1 / (1 + (eps * r)^2)"
            "exp(-eps*r) * (1 + r)"
            "r < 1 ? (1 - r)**4 * (4*r + 1) : 0"
            "r^2 * log(r) - 2.5e-1"
            "max(0, 1 - r)^3 + sin(pi * r) / r"
        |]

    let words =
        Array.append
            numbers
            [|
                "("
                ")"
                "^"
                "*"
                "/"
                "+"
                "?"
                ":"
                "<"
                "&&"
                "r"
                "eps"
                "sqrt("
                "besselk(1,"
                "abs("
                "^1e9"
                "\""
                ";"
                "//"
            |]

    fun random _ ->
        let text =
            Encoding.UTF8.GetString(Mutations.bytes random words (utf8 (Mutations.pick random seeds)))

        using (fun () ->
            let parsed =
                Declaration.guarded (fun () -> Generators.Symbolics.FormulaParser.Parse(text, [ "r"; "eps" ]))

            Declaration.kernelSource
                4
                {
                    Formula = parsed
                    Parameters = [ "eps", 2.0 ]
                }
            |> ignore

            // Compiling takes a thousand times as long as parsing.
            if random.Next 20 = 0 then
                (Kernel.parse text [ "eps", 2.0 ]).Value 0.7 |> ignore)

let private table () =
    let texts =
        [
            "x,y,nx,ny,label\n0,0,-1,0,left|low\n1,0.5,1,0,right\n0.5,0.25,,,\n0.2,0.9,0,0,interior\n"
            "# survey\r\n\"east; m\";north;depth\r\n1,5;2,25;-3e2\r\n1.234,5;7;NA\r\n8;9;10\r\n"
            "A title\n\n  1.0D0   2.0   3.5\n  4.0     5.0   6.5\n  7.25   -8.0   9.5\n"
            "ncols 2\nnrows 2\nxllcorner 0\nyllcorner 0\ncellsize 1.5\nNODATA_value -9\n1 2\n-9 4\n"
            "Wells\n3\nx\ny  m\ndepth\n0 0 1.5\n1 0 2\n"
            "id,x,note,v\n#1,0,unit 5 # 3,1.234\n%2,1,a,2 # last\n"
            "sep=|\nx|z\nm|kg\n1|2\n3|\"4\"\n"
        ]

    let seeds =
        [|
            for text in texts do
                yield!
                    [
                        utf8 text
                        utf8 text
                        Array.append (Encoding.Unicode.GetPreamble()) (Encoding.Unicode.GetBytes text)
                    ]
        |]

    ofFile Mutations.bytes [ "\""; ";"; "|"; "#"; "'="; "sep=" ] seeds (fun path ->
        match int (FileInfo(path).Length % 8L) with
        | 0 -> Table.ReadFixed(path, struct (1, 8), struct (9, 14)).Column 1 |> ignore
        | 1 -> NodeSet.Read path |> ignore
        | _ ->
            let read = Table.Read path
            read.Texts 0 |> ignore
            read.Points [| 0 .. read.ColumnCount - 1 |] |> ignore)

let private solid (read: string -> Domain) (path: string) =
    let domain = read path
    domain.SignedDistance(Point(0.5, 0.5, 0.5)) |> ignore

let private stl () =
    let seeds =
        [|
            SurfaceTests.binary SurfaceTests.bracket
            utf8 (SurfaceTests.ascii SurfaceTests.bracket)
        |]

    ofFile
        Mutations.bytes
        [ "solid"; "endsolid"; "vertex 0 0 0\n"; "facet"; "endloop\n"; "\u001f\u008b" ]
        seeds
        (solid Domain.FromStl)

let private obj () =
    let cube =
        "o cube\nv 0 0 0\nv 1 0 0\nv 1 1 0\nv 0 1 0\nv 0 0 1\nv 1 0 1\nv 1 1 1\nv 0 1 1\nvn 0 0 1\nf 4 3 2 1\nf 5//1 6//1 7//1 8//1\nf 1 2 6 5\nf 2 3 7 6\nf -6 -5 -1 -2\nf 4/1 1/1 5/1 8/1\n"

    ofFile
        Mutations.bytes
        [ "v "; "f "; "/"; "f 1 1 1\n"; "v 0 0 0\n"; "#"; "\\\n" ]
        [| utf8 cube; utf8 (SurfaceTests.obj SurfaceTests.bracket) |]
        (fun path ->
            using (fun () -> SplicedMesh.ReadObj path)
            solid Domain.FromObj path)

let private ply () =
    let words =
        [
            "element vertex 3\n"
            "property list uchar float x\n"
            "property double z\n"
            "end_header\n"
            "comment "
        ]

    ofFile Mutations.bytes words ScanTests.plyFiles (fun path ->
        PlyFile.ReadMesh(path).Write(Stream.Null, Array.zeroCreate 1000)
        solid Domain.FromPly path)

let private vtu () =
    let words =
        [
            "<Piece>"
            "</DataArray>"
            "offset=\"9\" "
            "format=\"appended\" "
            "="
            "_"
            "&amp;"
            "AAAA"
            "////"
        ]

    ofFile Mutations.bytes words (MorphTests.vtuFiles ()) (fun path ->
        let mesh = VtuMesh path
        mesh.Write(Stream.Null, mesh.Vertices.ToArray()))

let private saved (folder: string) (read: string -> unit) =
    let seeds =
        Directory.GetFiles(Path.Combine(root, "tests", "golden", "v1", folder))
        |> Array.sort
        |> Array.map File.ReadAllBytes

    ofFile Mutations.model [ "solution\000"; "stencils\000"; "RbfGen.Cubic\000"; "(" ] seeds read

let private fit () =
    saved "" (fun path ->
        let loaded = Interpolant.Load path
        using (fun () -> loaded.EvaluateAll(Points.halton loaded.Dimension 2)))

let private solution () =
    saved "solutions" (fun path ->
        let loaded = Solution.Load path
        using (fun () -> loaded[loaded.Fields[0]].Evaluate(Points.halton loaded.Nodes.Dimension 1)))

let parsers: (string * (unit -> Trial)) list =
    [
        "formula", formula
        "table", table
        "stl", stl
        "obj", obj
        "ply", ply
        "vtu", vtu
        "fit", fit
        "solution", solution
    ]

/// Prints each fault with its seed, and returns their number.
let run (name: string) (first: int) (count: int) =
    let trial = (List.find (fst >> (=) name) parsers |> snd) ()
    let faults = ref 0

    inFolder (fun path ->
        let file = path "input"

        for seed in first .. first + count - 1 do
            let attempt = Task.Run(fun () -> trial (Random seed) file)

            if Task.WaitAny([| attempt |], patience) < 0 then
                printfn $"{name} {seed}: it hangs"
                exit 1

            match Option.ofObj attempt.Exception |> Option.map _.InnerException with
            | None -> ()
            | Some(:? InvalidDataException as refusal) when
                InputException.IsRefusal refusal && refusal.Message.StartsWith file
                ->
                ()
            | Some fault ->
                faults.Value <- faults.Value + 1

                printfn
                    $"""{name} {seed}: {fault.GetType().Name}: {fault.Message} {fault.StackTrace.Split('\n') |> Array.find _.Contains("RbfGen")}""")

    printfn $"{name}: {count} inputs, {faults.Value} faults"
    faults.Value
