/// Seeded damage to files and texts.
module RbfGen.Tests.Mutations

open System
open System.IO
open System.Numerics
open System.Text

let pick (random: Random) (items: 'T[]) = items[random.Next items.Length]

let private wholes =
    [|
        0
        1
        -1
        2
        3
        4
        7
        16
        17
        64
        255
        999
        65536
        1_000_000
        Int32.MaxValue
        Int32.MinValue
    |]

let private reals =
    [|
        0.0
        -0.0
        1.0
        -1.0
        0.5
        2.5
        1e-9
        1e9
        1e300
        -1e300
        5e-324
        nan
        infinity
    |]

let private once (random: Random) (words: string[]) (bytes: byte[]) =
    let at = random.Next(bytes.Length + 1)
    let span = min (bytes.Length - at) (1 <<< random.Next 8)

    let splice (start: int) (length: int) (middle: byte[]) =
        Array.concat [ bytes[.. start - 1]; middle; bytes[start + length ..] ]

    let overwrite (value: byte[]) =
        splice (at / value.Length * value.Length) value.Length value

    let word () =
        Encoding.UTF8.GetBytes(pick random words)

    match random.Next 10 with
    | 0 -> splice at 1 [| byte (random.Next 256) |]
    | 1 -> splice at span [||]
    | 2 -> splice at 0 (Array.concat (Array.create (pick random [| 1; 1; 2; 9; 300 |]) bytes[at .. at + span - 1]))
    | 3 -> splice (random.Next(bytes.Length + 1)) span bytes[at .. at + span - 1]
    | 4 when random.Next 3 = 0 -> bytes[.. at - 1]
    | 5 -> overwrite (BitConverter.GetBytes(pick random wholes))
    | 6 -> overwrite (BitConverter.GetBytes(pick random reals))
    | 7 -> splice at (min span 4) (word ())
    | _ -> splice at 0 (word ())

let bytes (random: Random) (words: string[]) (original: byte[]) =
    List.fold (fun damaged _ -> once random words damaged) original [ 0 .. pick random [| 0; 0; 0; 1; 2; 5 |] ]

/// The entries of a saved model, as docs/formats.md lays them out.
let entries (file: byte[]) =
    use reader = new BinaryReader(new MemoryStream(file, 24, file.Length - 24))

    Array.init (BitConverter.ToInt32(file, 12)) (fun _ ->
        reader.ReadBytes(int (reader.ReadByte())), reader.ReadBytes(int (reader.ReadInt64())))

/// A file with a right length and checksum.
let sealedFile (entries: (byte[] * byte[])[]) =
    let body =
        Array.concat
            [
                for name, data in entries do
                    yield! [ [| byte name.Length |]; name; BitConverter.GetBytes data.LongLength; data ]
            ]

    let whole =
        Array.concat
            [
                "RbfGen\r\n"B
                BitConverter.GetBytes 1
                BitConverter.GetBytes entries.Length
                BitConverter.GetBytes(body.LongLength + 28L)
                body
            ]

    Array.append
        whole
        (BitConverter.GetBytes(
            ~~~(Array.fold (fun (sum: uint32) (next: byte) -> BitOperations.Crc32C(sum, next)) UInt32.MaxValue whole)
        ))

/// A checksum stops nearly all damage, so most of this is done to the entries beneath it.
let model (random: Random) (words: string[]) (file: byte[]) =
    let all = entries file

    let change (data: byte[]) =
        let put (value: byte[]) =
            let copy = Array.copy data

            if data.Length >= value.Length then
                value.CopyTo(copy, random.Next(data.Length / value.Length) * value.Length)

            copy

        match random.Next 8 with
        | 0 -> snd (pick random all)
        | 1 -> data[.. data.Length - 1 - pick random [| 4; 8; 16; data.Length / 2; data.Length |]]
        | 2 -> bytes random words data
        | 3 -> Array.append data data[.. pick random [| 3; 7; data.Length |]]
        | 4
        | 5 -> put (BitConverter.GetBytes(pick random wholes))
        | _ -> put (BitConverter.GetBytes(pick random reals))

    match random.Next 20 with
    | 0 -> bytes random words file
    | 1 -> sealedFile (Array.removeAt (random.Next all.Length) all)
    | _ ->
        for i in Array.init (pick random [| 1; 1; 1; 2; 3 |]) (fun _ -> random.Next all.Length) do
            all[i] <- fst all[i], change (snd all[i])

        sealedFile all
