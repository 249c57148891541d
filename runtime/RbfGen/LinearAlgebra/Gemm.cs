using System.Runtime.Intrinsics.X86;

namespace RbfGen;

/// <summary>
/// This is the matrix product after Goto and van de Geijn, "Anatomy of high-performance matrix multiplication", 2008:
/// both factors are packed into slivers that the caches hold, and a tile of the result stays in registers.
/// </summary>
internal static unsafe class Gemm<T, V>
    where T : unmanaged, ILanes<T>
    where V : unmanaged, ILanes<V>
{
    private const int Depth = 256;
    private const int BandRows = 240;
    private const int PanelColumns = 4032;
    private const int PackedTogether = 504;
    private const double WorthSharing = 4e6;

    /// <summary>Copies of this constant size compile to single vector moves.</summary>
    private const int MoveBytes = 32;

    [ThreadStatic]
    private static Buffer<T>? packedBand,
        packedPanel;

    private static int TileRows
    {
        [MethodImpl(Jit.Inline)]
        get => 3 * V.Count;
    }

    /// <summary>Gets 24 accumulators where there are 32 registers, else 12.</summary>
    private static int TileColumns
    {
        [MethodImpl(Jit.Inline)]
        get => sizeof(V) == 64 && V.Bits <= Significand.DoubleBits ? 8 : 4;
    }

    /// <summary>Computes c += factor a b, for a column-major c.</summary>
    public static void Add(
        Block<T> c,
        double factor,
        Block<T> a,
        Block<T> b,
        bool lowerOnly,
        CancellationToken cancellation
    )
    {
        T* packed = (packedPanel ??= new(Depth * PanelColumns)).Pointer;
        for (int left = 0; left < c.Columns; left += PanelColumns)
        {
            int right = Math.Min(c.Columns, left + PanelColumns);
            int top = lowerOnly ? left : 0;
            for (int k = 0; k < a.Columns; k += Depth)
            {
                Range inner = k..Math.Min(a.Columns, k + Depth);
                AddPanel(
                    c[top.., left..right],
                    factor,
                    a[top.., inner],
                    b[inner, left..right].Transposed,
                    packed,
                    lowerOnly,
                    cancellation
                );
            }
        }
    }

    private static void AddPanel(
        Block<T> c,
        double factor,
        Block<T> a,
        Block<T> transposed,
        T* packed,
        bool lowerOnly,
        CancellationToken cancellation
    )
    {
        int bands = Workers.ChunkCount(c.Rows, BandRows);
        int parts = Workers.ChunkCount(c.Columns, PackedTogether);

        // Packing b repays only if it meets several bands. A last sliver that is not whole needs its padding.
        bool isPackingWasted = bands <= 2 && transposed.ColumnStep == 1;
        int inPlace = isPackingWasted ? c.Columns - c.Columns % TileColumns : 0;
        Panel panel = new(transposed[..inPlace, ..], packed);
        if ((double)c.Rows * c.Columns * a.Columns < WorthSharing)
        {
            Pack(transposed[inPlace.., ..], packed + (long)inPlace * a.Columns, TileColumns);
            for (int i = 0; i < bands; i++)
            {
                AddBand(c, factor, a, panel, i * BandRows, 0, c.Columns, lowerOnly);
            }

            return;
        }

        int End(int part) => Math.Min(c.Columns, (part + 1) * PackedTogether);
        void PackPart(int part)
        {
            int first = Math.Clamp(inPlace, part * PackedTogether, End(part));
            Pack(transposed[first..End(part), ..], packed + (long)first * a.Columns, TileColumns);
        }

        Workers.For(parts, PackPart, cancellation);

        // The lowest bands of a triangle are the longest, so they go first. A flat result is cut by columns too.
        int cuts = bands < 4 ? parts : 1;
        Workers.For(
            bands * cuts,
            i =>
                AddBand(
                    c,
                    factor,
                    a,
                    panel,
                    (bands - 1 - i / cuts) * BandRows,
                    i % cuts * PackedTogether,
                    cuts == 1 ? c.Columns : End(i % cuts),
                    lowerOnly
                ),
            cancellation
        );
    }

    [MethodImpl(Jit.Hot)]
    private static void AddBand(
        Block<T> c,
        double factor,
        Block<T> a,
        Panel panel,
        int top,
        int left,
        int right,
        bool lowerOnly
    )
    {
        int bottom = Math.Min(c.Rows, top + BandRows);
        int depth = a.Columns;
        T* packed = (packedBand ??= new(Depth * BandRows)).Pointer;
        T* edge = stackalloc T[TileRows * TileColumns];
        Pack(a[top..bottom, ..], packed, TileRows);
        for (int j = left; j < (lowerOnly ? Math.Min(right, bottom) : right); j += TileColumns)
        {
            for (int i = lowerOnly && j > top ? j - (j - top) % TileRows : top; i < bottom; i += TileRows)
            {
                int rows = Math.Min(TileRows, bottom - i);
                int columns = Math.Min(TileColumns, right - j);
                if (rows == TileRows && columns == TileColumns)
                {
                    panel.AddTile(depth, packed + (i - top) * depth, j, c.At(i, j), c.ColumnStep, factor);
                    continue;
                }

                var part = new Block<T>(edge, TileRows, TileColumns);
                part.Clear();
                c[i..(i + rows), j..(j + columns)].CopyTo(part);
                panel.AddTile(depth, packed + (i - top) * depth, j, edge, TileRows, factor);
                part[..rows, ..columns].CopyTo(c[i.., j..]);
            }
        }
    }

    /// <summary>
    /// Copies slivers of <paramref name="height"/> rows, column after column. The last is padded with zeros.
    /// </summary>
    [MethodImpl(Jit.Hot)]
    private static void Pack(Block<T> source, T* packed, int height)
    {
        int depth = source.Columns;
        int whole = source.Rows - source.Rows % height;
        int bytes = height * sizeof(T);
        nint rowStep = source.RowStep;
        nint columnStep = source.ColumnStep;
        if (rowStep == 1 && bytes % MoveBytes == 0)
        {
            for (int k = 0; k < depth; k++)
            {
                byte* from = (byte*)source.At(0, k);
                byte* to = (byte*)(packed + k * height);
                for (int i = 0; i < whole; i += height, from += bytes, to += (long)bytes * depth)
                {
                    for (int offset = 0; offset < bytes; offset += MoveBytes)
                    {
                        Unsafe.CopyBlockUnaligned(to + offset, from + offset, MoveBytes);
                    }
                }
            }
        }
        else
        {
            for (int i = 0; i < whole; i += height)
            {
                T* from = source.At(i, 0);
                T* to = packed + (long)i * depth;
                for (int k = 0; k < depth; k++, from += columnStep, to += height)
                {
                    for (nint row = 0; row < height; row++)
                    {
                        to[row] = from[row * rowStep];
                    }
                }
            }
        }

        for (int k = 0; k < depth && whole < source.Rows; k++)
        {
            for (int row = 0; row < height; row++)
            {
                packed[(long)whole * depth + k * height + row] =
                    whole + row < source.Rows ? source[whole + row, k] : default;
            }
        }
    }

    [MethodImpl(Jit.Hot)]
    private static void Tile<TSource>(int depth, T* a, T* b, nint bStep, T* c, nint step, double scale)
    {
        nint across = typeof(TSource) == typeof(InPlace) ? bStep : 1;
        nint along = typeof(TSource) == typeof(InPlace) ? 1 : TileColumns;

        for (int j = 0; j < TileColumns && Sse.IsSupported; j++)
        {
            Sse.Prefetch0(c + j * step);
            Sse.Prefetch0(c + j * step + TileRows / 3);
            Sse.Prefetch0(c + j * step + 2 * TileRows / 3);
            Sse.Prefetch0(c + j * step + TileRows - 1);
        }

        // x, y and z are the tile's three vectors of rows, and the digit is its column. As locals they stay in
        // registers.
        V x0 = default,
            x1 = default,
            x2 = default,
            x3 = default,
            x4 = default,
            x5 = default,
            x6 = default,
            x7 = default;
        V y0 = default,
            y1 = default,
            y2 = default,
            y3 = default,
            y4 = default,
            y5 = default,
            y6 = default,
            y7 = default;
        V z0 = default,
            z1 = default,
            z2 = default,
            z3 = default,
            z4 = default,
            z5 = default,
            z6 = default,
            z7 = default;
        for (; depth > 0; depth--, a += TileRows, b += along)
        {
            V a0 = V.Load(a);
            V a1 = V.Load(a + V.Count);
            V a2 = V.Load(a + 2 * V.Count);
            V b0;
            b0 = V.Broadcast(b);
            x0 = V.Fma(a0, b0, x0);
            y0 = V.Fma(a1, b0, y0);
            z0 = V.Fma(a2, b0, z0);
            b0 = V.Broadcast(b + across);
            x1 = V.Fma(a0, b0, x1);
            y1 = V.Fma(a1, b0, y1);
            z1 = V.Fma(a2, b0, z1);
            b0 = V.Broadcast(b + 2 * across);
            x2 = V.Fma(a0, b0, x2);
            y2 = V.Fma(a1, b0, y2);
            z2 = V.Fma(a2, b0, z2);
            b0 = V.Broadcast(b + 3 * across);
            x3 = V.Fma(a0, b0, x3);
            y3 = V.Fma(a1, b0, y3);
            z3 = V.Fma(a2, b0, z3);
            if (TileColumns == 8)
            {
                b0 = V.Broadcast(b + 4 * across);
                x4 = V.Fma(a0, b0, x4);
                y4 = V.Fma(a1, b0, y4);
                z4 = V.Fma(a2, b0, z4);
                b0 = V.Broadcast(b + 5 * across);
                x5 = V.Fma(a0, b0, x5);
                y5 = V.Fma(a1, b0, y5);
                z5 = V.Fma(a2, b0, z5);
                b0 = V.Broadcast(b + 6 * across);
                x6 = V.Fma(a0, b0, x6);
                y6 = V.Fma(a1, b0, y6);
                z6 = V.Fma(a2, b0, z6);
                b0 = V.Broadcast(b + 7 * across);
                x7 = V.Fma(a0, b0, x7);
                y7 = V.Fma(a1, b0, y7);
                z7 = V.Fma(a2, b0, z7);
            }
        }

        V factor = scale;
        AddColumn(c + 0 * step, factor, x0, y0, z0);
        AddColumn(c + 1 * step, factor, x1, y1, z1);
        AddColumn(c + 2 * step, factor, x2, y2, z2);
        AddColumn(c + 3 * step, factor, x3, y3, z3);
        if (TileColumns == 8)
        {
            AddColumn(c + 4 * step, factor, x4, y4, z4);
            AddColumn(c + 5 * step, factor, x5, y5, z5);
            AddColumn(c + 6 * step, factor, x6, y6, z6);
            AddColumn(c + 7 * step, factor, x7, y7, z7);
        }
    }

    [MethodImpl(Jit.Inline)]
    private static void AddColumn(T* c, V factor, V x, V y, V z)
    {
        V.Store(c, V.Fma(factor, x, V.Load(c)));
        V.Store(c + V.Count, V.Fma(factor, y, V.Load(c + V.Count)));
        V.Store(c + 2 * V.Count, V.Fma(factor, z, V.Load(c + 2 * V.Count)));
    }

    /// <summary>These are the columns of b: the first as the rows of a transposed view, and the others packed.</summary>
    private readonly struct Panel(Block<T> inPlace, T* packed)
    {
        [MethodImpl(Jit.Inline)]
        public void AddTile(int depth, T* a, int column, T* c, nint step, double scale)
        {
            if (column < inPlace.Rows)
            {
                Tile<InPlace>(depth, a, inPlace.At(column, 0), inPlace.RowStep, c, step, scale);
            }
            else
            {
                Tile<Packed>(depth, a, packed + (long)column * depth, 1, c, step, scale);
            }
        }
    }

    private struct InPlace;

    private struct Packed;
}
