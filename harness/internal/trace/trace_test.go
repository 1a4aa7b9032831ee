package trace

import (
	"encoding/binary"
	"fmt"
	"math/rand/v2"
	"slices"
	"strings"
	"testing"
)

// replay spells out what a file was understood to be.
func replay(path, data string, options Options) (string, error) {
	t, err := Read(path, strings.NewReader(data), options)
	if err != nil {
		return "", err
	}
	var steps []string
	for i, number := range t.Accesses {
		if steps = append(steps, t.Keys[number]); t.Ops != nil {
			steps[i] = string("FLISODC"[t.Ops[i]]) + ":" + steps[i]
		}
	}
	format, _, _ := strings.Cut(t.Reading, ",")
	return format + " " + strings.Join(steps, " "), nil
}

func packedAs[T any](order binary.ByteOrder, values ...T) string {
	data, _ := binary.Append(nil, order, values)
	return string(data)
}

type record struct {
	Time uint32
	ID   uint64
	Size uint32
	Next int64
}

const photo = "0123456789abcdef0123456789abcdef01234567"

// samples has a small invented file in each format, and its right reading.
var samples = []struct{ name, data, want string }{
	{"t.bin", packedAs(littleEndian, record{1, 1 << 63, 9, 3}, record{1, 5, 9, -1}, record{2, 1 << 63, 9, -1}), "oraclegeneral 9223372036854775808 5 9223372036854775808"},
	{"t.oracleGeneral", packedAs(littleEndian, record{1, 7, 9, 0}), "oraclegeneral 7"},
	{"web12.trace", packedAs[int32](bigEndian, 0x00310032, -2, 1), "int32be 3211314 -2 1"}, // it begins as UTF-16 would
	{"trace_vaultservice", packedAs[int64](bigEndian, -1, 1<<40), "int64be -1 1099511627776"},
	{"log", "Command line: -t\n***** properties *****\n\"a\"=\"b\"\n**********\nREAD t u1 [ <all fields>]\nDBWrapper: on\n" +
		"UPDATE t u2 [ f=\",;\t' ]\n2020-01-02 03:04:05:678 10 sec: 2 operations;\nINSERT other u2 [ f=x ]\nDELETE t u1\n[OVERALL], RunTime(ms), 3\n",
		"ycsb L:u1 S:u2 I:other u2 D:u1"},
	{"log", "READ t u1 [ <all fields>]\nUPDATE t u2 [ f=a;b,c ]\n", "ycsb L:u1 S:u2"},
	{"txn.dat", "INSERT a@b.c\nREAD 7\nUPDATE 7\n", "index-microbench I:a@b.c L:7 S:7"},
	{"cluster001", "0,aa,2,10,1,add,60\n0,n:1,x,5,10,1,gets,0\n1,aa,2,0,1,incr,0\n", "twitter I:aa L:n:1,x C:aa"},
	{"P3.lis", "100 3 0 0\n7 0 0 0\n101 1 0 0\n", "arc 100 101 102 101"},
	{"stdin", "100 2 0 0\n200 1 0 1\n101 1 0 2\n", "arc 100 101 200 101"},
	{"cs", "*\n1\n2\n*\n1\n", "lirs 1 2 1"},
	{"wiki.tr", "0 7 100 1\n0 8 250 0\n", "webcachesim 7 8"},
	{"request", "1 0 68\n2 1 7454\n3 2 40\n", "webcachesim 0 1 2"},
	{"request", "1 70 68\n2 91 7454\n3 70 68\n", "webcachesim 70 91 70"},
	{"wiki.1190", "1 1190146243.326 http://example.org/a b -\n2 1190146243.4 http://example.org/c,d save\n", "wikibench L:http://example.org/a b S:http://example.org/c,d"},
	{"gcc", "s 0x10 1\nl 0xff 6\n", "address S:16 L:255"},
	{"kv.csv", "op_time,key,key_size,op,op_count\n1,aa,40,GET_LEASE,2\n1,bb,40,SET_LEASE,1\n2,cc,40,GET,0\n", "meta L:aa L:aa S:bb"},
	{"b.csv", "op_time,block_id,op_name,op_count\n1,5,getChunkData.NotInitialized,2\n1,6,putChunkInit.Permanent,1\n", "meta-block L:5 L:5 S:6"},
	{"io.csv", "version,time,op,size,lbn\n1,1,2a,512,70\n1,2,28,512,71\n", "cloudphysics S:70 L:71"},
	{"t.csv", "# time, object, size, next_access_vtime\n0, 501, 20, 3\n0, 502, 30, -1\n", "libcachesim 501 502"},
	{"cache-u-00", "relative_unix\thashed_path_query\timage_type\tresponse_size\n0\t-83\tpng\t9\n0\t17\tjpeg\t9\n", "wikimedia -83 17"},
	{"cache-t-00", "hashed_host_path_query\trelative_unix\tresponse_size\n5\t0\t9\n", "wikimedia 5"},
	{"s.csv", "Timestamp,Response,IOType,LUN,Offset,Size\n1.5,0.1,R,2,4096,512\n1.6,,W,2,0,512\n", "systor L:4096 S:0"},
	{"hm_0.csv", "128166372003061629,hm,0,Read,383496192,32768,113736\n128166372016382155,hm,0,Write,28,4096,9\n", "msr L:383496192 S:28"},
	{"http_1", "20160201000000 " + photo + " 0 m 100 1 PHONE 5\n", "tencent-photo " + photo},
	{"t.txt", "3\n-1\n3\n", "txt 3 -1 3"},
	{"t", "id,cache_key,op\n1,aa,get\n2,aa,set\n3,bb,get\n", "csv L:aa S:aa L:bb"},
	{"t", "key|size\na|1\nb|2\n", "csv a b"},
	{"t", "get my_key\nset my_key\n", "csv L:my_key S:my_key"},
}

func TestEachFormatIsToldAndRead(t *testing.T) {
	told := map[string]bool{"int32le": true, "int64le": true} // nothing tells these
	for _, s := range samples {
		format, _, _ := strings.Cut(s.want, " ")
		told[format] = true
		if got, err := replay(s.name, s.data, Options{}); got != s.want || err != nil {
			t.Errorf("%s: got %q, %v; want %q", s.name, got, err, s.want)
		}
		if got, err := replay("stdin", s.data, Options{Format: strings.ToUpper(format)}); got != s.want || err != nil {
			t.Errorf("as %s: got %q, %v; want %q", format, got, err, s.want)
		}
		if f, _ := formatNamed(format); !f.isBinary() {
			saved := "\ufeff\n" + strings.ReplaceAll(s.data, "\n", " \r\n\r\n")
			if got, err := replay(s.name, saved, Options{}); got != s.want || err != nil {
				t.Errorf("%s from Windows: got %q, %v; want %q", s.name, got, err, s.want)
			}
		}
	}
	for _, f := range Formats {
		if !told[f.Name] {
			t.Errorf("no sample of %s", f.Name)
		}
	}
}

func TestOptions(t *testing.T) {
	for _, test := range []struct {
		data    string
		options Options
		want    string
	}{
		{packedAs[int32](littleEndian, 1, -2), Options{Format: "int32le"}, "int32le 1 -2"},
		{packedAs[int64](littleEndian, 1, -2), Options{Format: "int64le"}, "int64le 1 -2"},
		{packedAs[int32](bigEndian, 1, 2, 3) + "\x00", Options{Format: "cache2k", Limit: 2}, "int32be 1 2"},
		{"5 999999999999 0 0\n", Options{Format: "arc", Limit: 2}, "arc 5 6"},
		{"key,op,op_count\na,GET,999999999999\n", Options{Limit: 1}, "meta L:a"},
		{"READ 1\nREAD 2\n", Options{Format: "ycsb"}, "ycsb L:1 L:2"},
		{"READ t u1 [ <all fields>]\nUPDATE t u2 [ f=a;b,c ]\n", Options{Columns: Columns{Key: "3"}}, "ycsb L:u1 S:u2"},
		{"0,aa,2,10,1,set,60\n1,bb,2,10,1,touch,60\n", Options{Columns: Columns{Op: NoOps}}, "twitter aa bb"},
		{"get a\nset b 17\n", Options{Columns: Columns{Key: "2"}}, "csv L:a S:b"},
		{"a b\nc d\n", Options{Columns: Columns{Key: WholeLine}}, "txt a b c d"},
		{"a b\nc d\n", Options{Format: "txt"}, "txt a b c d"},
		{strings.Repeat("1\n", 2*sampleRows) + "*\n2\n", Options{}, "txt " + strings.Repeat("1 ", 2*sampleRows) + "2"},
	} {
		if got, err := replay("t", test.data, test.options); !strings.HasSuffix(got, test.want) || err != nil {
			t.Errorf("%.40q with %+v: got %.60q, %v; want %.60q", test.data, test.options, got, err, test.want)
		}
	}
}

func TestNothingIsMisread(t *testing.T) {
	second := Options{Columns: Columns{Key: "2"}}
	for _, test := range []struct {
		data    string
		options Options
		want    string
	}{
		{"5 70 9\n3 71 9\n1 72 9\n", Options{}, `--trace-format`},
		{"1 512 70\n2 512 71\n3 512 72\n4 4096 73\n", Options{}, "\n  1:\"1\" 2:\"512\" 3:\"70\""},
		{"new york\nlos angeles\n", Options{}, "--key-column line"},
		{`{"key": 1}` + "\n" + `{"key": 2}` + "\n", Options{}, "--key-column"},
		{strings.Repeat("1\n", 2*sampleRows) + "2 3\n", Options{}, `t:1001: "2 3" has fields`},
		{packedAs[int32](bigEndian, 1, 2, 1, 3), Options{}, "--trace-format, and no column: oraclegeneral, or one of these, which would begin\n  int32be: 1 2 1 3"},
		{packedAs[int64](littleEndian, 7, 8, 9, 10, 11, 12), Options{}, "binary data"},
		{packedAs[int32](bigEndian, 1, 2, 3), Options{Format: "int64be"}, "4 bytes are left over"},
		{"9,a,get\n8,b,touch\n7,a,set\n", second, `t:2: unknown operation "touch"`},
		{"9,a,touch\n8,b,get\n7,a,set\n", second, `t:1: unknown operation "touch"`},
		{"9,a,1\n8,b,c,1\n7,a,1\n", second, "t:2: the row has more columns"},
		{"8,b,c,1\n9,a,1\n7,a,1\n", second, "t:2: the row has 3 columns, and others have 4"},
		{"INSERT 1\nSCAN 1 5\n", Options{}, "t:2: a scan"},
		{"***** properties *****\nSCAN t u1 5 [ <all fields>]\n", Options{}, "t:2: a scan"},
		{"READ t u1 [ <all fields>]\nBATCH t u1 [ ]\n", Options{}, `t:2: "BATCH t u1 [ ]" is not READ`},
		{"id,user,op\n1,aa,get\n2,aa,set\n3,bb,get\n", Options{}, `"id" only counts the rows`},
		{"row_key,cache_key\na,b\n", Options{}, `under "row_key" or "cache_key"`},
		{"key,op,op_count\na,GET,many\n", Options{}, `t:2: the op_count "many"`},
		{"1 999999999999 0 0\n", Options{Format: "arc"}, "limit of 500000000 accesses; --trace-limit"},
		{"1 2 0 0\n1 -2 0 1\n", Options{Format: "arc"}, `t:2: "1 -2 0 1" is not a first block`},
		{"1\n", Options{Format: "acr"}, "did you mean arc?"},
		{"1\n", Options{Format: "arc", Columns: Columns{Key: "1"}}, "has its own layout"},
	} {
		if got, err := replay("t", test.data, test.options); err == nil || !strings.Contains(err.Error(), test.want) {
			t.Errorf("%.40q: got %.40q, %v; want an error with %q", test.data, got, err, test.want)
		}
	}
}

func TestDoubtfulReadingsWarn(t *testing.T) {
	for _, test := range []struct {
		data    string
		options Options
		want    string
	}{
		{"100 2 0 0\n200 1 0 1\n101 1 0 2\n", Options{Columns: Columns{Key: "1"}}, "looks like the format arc"},
		{"key,verb\na,lookup\nb,evict\na,lookup\n", Options{}, `column 2 has words such as "lookup"`},
		{strings.Repeat("123\n", 16), Options{Format: "int32be"}, "looks like text"},
	} {
		if got, err := Read("t", strings.NewReader(test.data), test.options); err != nil || !strings.Contains(fmt.Sprint(got.Warnings), test.want) {
			t.Errorf("%q: got %+v, %v; want %q", test.data, got, err, test.want)
		}
	}
}

func TestKeysAreNumberedAsABuiltInMapWould(t *testing.T) {
	random, numbers := rand.New(rand.NewPCG(1, 2)), map[string]uint32{"x": 0, "k7": 1}
	var text strings.Builder
	var want []uint32
	for range 100_000 {
		n := random.IntN(60_000)
		key := fmt.Sprint(strings.Repeat("k", 1+n%50), n)
		if _, seen := numbers[key]; !seen {
			numbers[key] = uint32(len(numbers))
		}
		want = append(want, numbers[key])
		fmt.Fprintln(&text, key)
	}
	got, err := Read("t", strings.NewReader(text.String()), Options{Loaded: []string{"x", "k7"}})
	if err != nil || !slices.Equal(got.Accesses, want) || len(got.Keys) != len(numbers) {
		t.Fatalf("the accesses or the number of keys differ; %v", err)
	}
	for key, number := range numbers {
		if got.Keys[number] != key {
			t.Fatalf("key %d is %q, not %q", number, got.Keys[number], key)
		}
	}
}

func FuzzRead(f *testing.F) {
	for _, s := range samples {
		format, _, _ := strings.Cut(s.want, " ")
		f.Add(s.name, s.data, uint8(255), "", "")
		f.Add("", s.data, uint8(slices.IndexFunc(Formats, func(f Format) bool { return f.Name == format })), "", "")
	}
	f.Add("t", "Title\nkey;op\n\"a\"\"b\";get\r\n", uint8(255), "1", "op")
	f.Fuzz(func(t *testing.T, name, data string, format uint8, key, op string) {
		options := Options{Columns: Columns{key, op}, Limit: 10_000}
		if int(format) < len(Formats) {
			options.Format = Formats[format].Name
		}
		got, err := Read(name, strings.NewReader(data), options)
		if err != nil {
			return
		}
		keys := slices.Compact(slices.Sorted(slices.Values(got.Keys)))
		if len(keys) != len(got.Keys) || keys[0] == "" || int(slices.Max(got.Accesses)) != len(keys)-1 || got.Ops != nil && len(got.Ops) != len(got.Accesses) {
			t.Errorf("accepted %+v", got)
		}
	})
}
